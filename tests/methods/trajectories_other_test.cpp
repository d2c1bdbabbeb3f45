#include <support/trajectories.hpp>

using namespace kyfan;
using namespace test;

TEST_CASE("reference iterates: projected gradient") {
    check_trajectory(on_swirl(ProjectedGradient(FixedStep{0.2})), vec(-0.275, 0.17628, 0.17968),
                     vec(0.8, 0.12536854964, -0.3317061406));
}

TEST_CASE("reference iterates: inertial subgradient") {
    check_trajectory(on_market(wide(), s(), InertialSubgradient([](double k) { return 1 / (2 * k + 3); }, 1.0 / 3)),
                     vec(0.4141070976, -0.22777984532, 0.07545917074, 0.2520538579, -0.12988334498),
                     vec(0.14462836501, 0.00773327249, 0.11515595472, -0.10738021423, 0.03997253476));
}

TEST_CASE("reference iterates: proximal point") {
    check_trajectory(on_market(wide(), s(), ProximalPoint(FixedStep{0.1})),
                     vec(0.29751911957, -0.12451035255, 0.11079812207, 0.11267605634, -0.06666666667),
                     vec(-0.30623035001, 0.41815479497, 0.39726928098, -0.5, 0.16488340192));
}

TEST_CASE("reference iterates: proximal Popov") {
    check_trajectory(on_market(wide(), s(), ProximalPopov(AdaptiveStep{0.3, 0.1}, ConstantInertia{0.1})),
                     vec(0.05354782289, 0.08633151599, 0.23126687811, -0.12595537041, 0.03553719008),
                     vec(-0.50069909589, 0.64924897009, 0.49144379312, -0.499601539, 0.19702710129));
}

TEST_CASE("reference iterates: Iusem search") {
    check_trajectory(on_swirl(Iusem({1, 0.9, 0.5})), vec(-0.0346661156, 0.34287622927, 0.04323574383),
                     vec(0.71916720418, 0.5705718236, -0.04670732658));
}

TEST_CASE("reference iterates: Armijo projection") {
    check_trajectory(on_swirl(ArmijoVip({1, 0.9, 0.5})), vec(-0.1876193642, 0.54680716471, 0.08125966379),
                     vec(0.53380863639, 0.48078517829, -0.11663094735));
}

TEST_CASE("reference iterates: Mann hybrid SED") {
    check_trajectory(on_swirl(MannHybrid(clamp_third, ArmijoStep{1, 0.9, 0.5}, MannWeight{half})),
                     vec(-0.44065308495, 0.63269572131, 0.18345357487),
                     vec(-0.10367731155, 0.37658642372, 0.09076705784));
}

TEST_CASE("reference iterates: Mann hybrid lp with p=3") {
    check_trajectory(on_swirl(MannHybrid(clamp_third, Lp(3), ArmijoStep{1, 0.9, 0.5}, MannWeight{half})),
                     vec(-0.47299847462, 0.66945213195, 0.18957607248),
                     vec(-0.32570091804, 0.53793368189, 0.13160088498));
}

TEST_CASE("reference iterates: Halpern hybrid SED") {
    check_trajectory(on_swirl(HalpernHybrid(clamp_third, vec(0.1, 0.2, 0.3), ArmijoStep{1, 0.9, 0.5},
                                            AnchorWeight{faint}, MannWeight{half})),
                     vec(-0.48426618564, 0.68394318833, 0.18448844884),
                     vec(-0.36810741161, 0.57174537085, 0.1128536551));
}

TEST_CASE("reference iterates: Halpern hybrid lp with p=3") {
    check_trajectory(on_swirl(HalpernHybrid(clamp_third, vec(0.1, 0.2, 0.3), Lp(3), ArmijoStep{1, 0.9, 0.5},
                                            AnchorWeight{faint}, MannWeight{half})),
                     vec(-0.49304194136, 0.69183905645, 0.18853263499),
                     vec(-0.44550075721, 0.64129912237, 0.11831257035));
}

TEST_CASE("reference iterates: Takahashi-Toyoda") {
    check_trajectory(on_swirl(TakahashiToyoda(clamp_third, FixedStep{0.1}, 0.5)), vec(-0.44375, 0.56907, 0.15),
                     vec(-0.0459223927, 0.09483261525, 0.05413733831));
}
