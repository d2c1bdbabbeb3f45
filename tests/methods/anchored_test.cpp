#include <support/methods.hpp>

using namespace kyfan;
using namespace test;

namespace {

/// Its solutions are the segment x₁ + x₂ = 1 of the orthant.
Field valley() { return linear(MatrixXd::Ones(2, 2), vec(-1, -1)); }

VectorXd quarter_turn(const VectorXd& x) { return vec(1 - x[1], x[0] - 1); }  // about (1, 0)
VectorXd onto_axis(const VectorXd& x) { return vec(x[0], 0); }

}  // namespace

TEST_CASE("anchored: the methods pass through another solution on their way to the nearest") {
    const auto check = [](const Runner& run, const VectorXd& start, const VectorXd& nearest) {
        const Solved loose = run(valley(), orthant(2), start, {.tolerance = 1e-2});
        CAPTURE(loose);
        CHECK(loose.converged());
        CHECK(loose.iterations >= 999);
        CHECK(error(loose.x, nearest) < 1e-2);
        const Solved tight = run(valley(), orthant(2), start, {.max_iterations = 20'000});
        CHECK(tight.status == Status::iteration_limit);
        CHECK(tight.message.find("solve_nearest") != std::string_view::npos);
        CHECK(error(tight.x, nearest) < 1e-3);
    };
    const Field towards_anchor = [](const VectorXd&) { return vec(0.9, 0.5); };
    check(runner(HalpernHybrid(identity, vec(0.9, 0.5))), vec(0, 1), vec(0.7, 0.3));
    check(runner(presets::viscosity(ViscosityStep(towards_anchor, identity))), vec(0, 1), vec(0.7, 0.3));
    check(runner(presets::improved_inertial()), vec(0, 1), vec(0.5, 0.5));
    check(runner(presets::ishikawa_inertial(IshikawaStep(identity))), vec(0, 1), vec(0.5, 0.5));
    check(runner(AnchoredExtragradient{}), vec(2, 0.5), vec(1, 0));
}

TEST_CASE("anchored: with F = 0 the residual is zero at once and the method goes on") {
    const Solved result =
        runner(HalpernHybrid(identity, vec(0.9, 7)))(entrywise([](double) { return 0; }), {2, 0, 1}, vec(0, 0), {});
    CHECK(result.converged());
    CHECK(error(result.x, vec(0.9, 1)) < 1e-3);
}

TEST_CASE("maps: a solution that is no fixed point is not accepted") {
    const SubgradientProjection low([](const VectorXd& x) { return x[1] - 0.25; },
                                    [](const VectorXd&) { return vec(0, 1); });
    CHECK(low(vec(3, 1)) == vec(3, 0.25));
    CHECK(low(vec(3, 0)) == vec(3, 0));
    for (const Runner& run : {runner(MannHybrid(Field(low))), runner(TakahashiToyoda(low))}) {
        const Solved result = run(valley(), orthant(2), vec(0, 1), {.tolerance = 1e-9});
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(result.x[1] <= 0.25 + 1e-9);
        CHECK(std::abs(result.x.sum() - 1) <= 1e-9);
        CHECK_FALSE(run(valley(), {vec(0, 0.5), vec(1, 1)}, vec(0, 1), {.max_iterations = 2000}).converged());
    }
}

TEST_CASE("maps: one step by hand where F = 0") {
    const auto first_iterate = [](const auto& method) {
        auto solver = solver_on_box(method, entrywise([](double) { return 0; }), {1, 0.1, 10}, vec(8));
        solver.step();
        return solver.iterate()[0];
    };
    const Field quarter = entrywise([](double x) { return x / 4; });

    // α = 1/4 and γ = 2/3 give (2·8 + 2)/12 + 3·2/4.
    CHECK(std::abs(first_iterate(Extragradient(IshikawaStep(quarter, 0.25))) - 3) < 1e-14);
    // The mean of 8 and 2 is 4 under KLD, and D(u,4) ≤ D(u,8) says u·log 2 ≤ 4.
    CHECK(std::abs(first_iterate(MannHybrid(quarter, KLD{})) - 4 / std::numbers::ln2) < 1e-12);
}

TEST_CASE("maps: rounding cuts nothing off where x already meets one of the two conditions") {
    const Field halving = [](const VectorXd& x) { return vec(x[0], 1 + x[1] / 2); };
    const Field rounded_identity = entrywise([](double x) { return x / 3.7 * 3.7; });
    const Box<> set(2, 0.1, 10);
    for (int k = 1; k < 12; ++k) {
        const VectorXd start = vec(0.1, 0.83 * k);
        CAPTURE(k);
        for (const double push : {0.0, 1.0}) {  // F is zero, or normal to the face on which x lies
            const Field field = [=](const VectorXd&) { return vec(push, 0); };
            check_solves(runner(MannHybrid(halving, KLD{}))(field, set, start, {}), vec(0.1, 2));
        }
        const Solved anchored = runner(HalpernHybrid(halving, vec(3, 1), KLD{}))(
            entrywise([](double) { return 0; }), set, start, {.tolerance = 1e-2});
        CHECK((anchored.converged() && error(anchored.x, vec(3, 2)) < 2e-2));
        check_solves(runner(MannHybrid(rounded_identity))(entrywise([](double x) { return x - 2; }), {1, 0.1, 10},
                                                          vec(0.83 * k), {}),
                     vec(2));
    }
}

TEST_CASE("maps: iterations for a map alone") {
    check_solves(fixed_point(vec(5, 5), Mann(quarter_turn)), vec(1, 0));
    check_solves(fixed_point(vec(5, 5), Ishikawa(quarter_turn)), vec(1, 0));
    const Solved nearest = fixed_point(vec(0, 0), Halpern(onto_axis, vec(3, 4)), {.tolerance = 1e-3});
    CHECK(nearest.converged());
    CHECK(error(nearest.x, vec(3, 0)) < 1e-3);

    const auto first_iterate = [](const auto& method) {
        VectorXd seen;
        fixed_point(vec(3, 0), method, {.max_iterations = 1},
                    [&](const Progress<VectorXd>& now) { seen = now.iterate; });
        return seen;
    };
    CHECK(first_iterate(Mann(quarter_turn, 0.25)) == vec(2.5, 0.5));
    CHECK(first_iterate(Ishikawa(quarter_turn, 0.5, 0.25)) == vec(1.75, 0.75));
    CHECK(first_iterate(Halpern(onto_axis, vec(7, 4), [](double) { return 0.25; })) == vec(4, 1));
}
