#include <support/trajectories.hpp>

using namespace kyfan;
using namespace test;

TEST_CASE("reference iterates: extragradient fixed step on a variational inequality") {
    check_trajectory(on_swirl(presets::korpelevich(0.3)), vec(0.20035546094, 0.26451860695, -0.05225029008),
                     vec(0.68285827578, 0.61249165836, 0.00031040546));
}

TEST_CASE("reference iterates: extragradient fixed step") {
    check_trajectory(on_market(wide(), s(), presets::korpelevich(0.2)),
                     vec(0.15663875577, -0.00239442046, 0.17584, -0.03102666667, -0.0024691358),
                     vec(-0.5, 0.62447526372, 0.48266629424, -0.5, 0.19327251066));
}

TEST_CASE("reference iterates: extragradient adaptive step on a variational inequality") {
    check_trajectory(on_swirl(presets::hieu({1, 0.5})), vec(0.8, 0.8, -0.8),
                     vec(0.59028492067, 0.63883998805, -0.09579670048));
}

TEST_CASE("reference iterates: extragradient adaptive step") {
    check_trajectory(on_market(wide(), s(), presets::hieu({1, 0.2})),
                     vec(-0.25537634409, 0.32795698925, 0.4625, -0.5, 0.12),
                     vec(-0.5, 0.66524784043, 0.49882915474, -0.5, 0.19877565973));
}

TEST_CASE("reference iterates: enhanced extragradient") {
    check_trajectory(on_market(wide(), s(), presets::enhanced({2, 0.3, 0.05}, {2.5, 1.5})),
                     vec(-0.5, 0.56603773585, 0.49375, -0.5, 0.15164835165),
                     vec(-0.5, 0.66913254422, 0.49960732985, -0.5, 0.1992278445));
}

TEST_CASE("reference iterates: enhanced extragradient half-space corrector") {
    check_trajectory(on_market(wide(), s(), presets::enhanced_subgradient({2, 0.3, 0.05}, {2.5, 1.5})),
                     vec(-0.41963112968, 0.47570679259, 0.56253051711, -0.61463419518, 0.15164835165),
                     vec(-0.49765911067, 0.65969043625, 0.50520205978, -0.50132753216, 0.1995594786));
}

TEST_CASE("reference iterates: inertial extragradient ratio step") {
    check_trajectory(
        on_market(wide(), s(), presets::rehman({.first_constant = 1.5, .cap = 0.3, .floor = 0.05}, 0.25, {0.1})),
        vec(0.35627557701, -0.18395703249, 0.10964561913, 0.21095052074, -0.10034965035),
        vec(-0.07212343922, 0.19167776502, 0.24710191222, -0.28019699549, 0.11088322885));
}

TEST_CASE("reference iterates: subgradient extragradient fixed step") {
    check_trajectory(Solver(variational(Market().field()), narrow(), u(), presets::censor_gibali_reich(0.11)),
                     vec(0.01301259754, 0.2475728, 0.285975, 0.0720411181, 0.237625),
                     vec(0.0133796084, 0.30435430328, 0.2163574567, 0.08051100936, 0.20907839406));
}

TEST_CASE("reference iterates: subgradient extragradient ratio step") {
    check_trajectory(
        on_market(wide(), s(), presets::dadashi({.first_constant = 1.5, .cap = 0.3, .floor = 0.05}, 0.25)),
        vec(0.35627557701, -0.18395703249, 0.10964561913, 0.21095052074, -0.10034965035),
        vec(-0.04469640939, 0.16680867629, 0.23486321504, -0.25111803801, 0.09996158044));
}

TEST_CASE("reference iterates: inertial subgradient extragradient") {
    check_trajectory(on_market(wide(), s(),
                               presets::improved_inertial(NonmonotoneStep{0.1, 0.5, growth, increment}, 1.25,
                                                          {0.4, reach}, {harmonic})),
                     vec(0.06615031434, 0.04642560344, 0.12441346801, -0.06036498316, 0.01607142857),
                     vec(-0.50192766516, 0.64129098908, 0.47579818707, -0.49896795553, 0.19246730933));
}

TEST_CASE("reference iterates: viscosity extragradient") {
    check_trajectory(
        on_market(wide(), s(),
                  presets::viscosity(ViscosityStep([](const VectorXd& x) { return x / 2; }, limit_sum, harmonic),
                                     {1, 0.4})),
        vec(-0.00268817204, 0.08897849462, 0.25625, -0.15, 0.01),
        vec(-0.46096072753, 0.5873437417, 0.43817904407, -0.46096416171, 0.17722875332));
}

TEST_CASE("reference iterates: Ishikawa extragradient") {
    check_trajectory(
        on_market(wide(), s(),
                  presets::ishikawa_inertial(IshikawaStep(
                                                 limit_sum, [](double k) { return 0.01 + 1 / (k + 1); },
                                                 [](double k) { return 1 - 1 / (k + 2); }),
                                             NonmonotoneStep{0.6, 0.4, growth, increment}, {1.2, 1}, {0.6, reach},
                                             {harmonic})),
        vec(0.01644102241, 0.07036430502, 0.18992911392, -0.09130189873, 0.00563674955),
        vec(-0.48756910645, 0.59811930266, 0.44381006753, -0.48746919277, 0.18210981702));
}
