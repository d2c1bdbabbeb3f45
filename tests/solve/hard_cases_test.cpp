// Inputs on which solvers go wrong, each given to every method and every kind of set that it touches.

#include <support/methods.hpp>

using namespace test;
using namespace kyfan;

namespace {

std::vector<std::pair<std::string, Runner>> every_method() {
    return {{"plain", runner(Automatic{})},
            {"extragradient", runner(Extragradient{})},
            {"subgradient", runner(SubgradientExtragradient{})},
            {"restarted", runner(RestartedExtragradient{})},
            {"inertial Popov", runner(InertialPopov{})},
            {"proximal Popov", runner(ProximalPopov{})},
            {"Armijo", runner(ArmijoVip{})},
            {"Iusem", runner(Iusem{})},
            {"Mann hybrid", runner(MannHybrid(identity))},
            {"projected gradient", runner(ProjectedGradient{})},
            {"Tseng", runner(Tseng{})},
            {"forward-reflected-backward", runner(ForwardReflectedBackward{})},
            {"reflected gradient", runner(ReflectedGradient{})},
            {"golden ratio", runner(GoldenRatio{})},
            {"adaptive golden ratio", runner(AdaptiveGoldenRatio{})}};
}

Result<VectorXd> solve_on(const auto& set, const Field& field, const VectorXd& start, const Options& options = {}) {
    return solve(variational(field), detail::AnySet<double>(set), start, options);
}

}  // namespace

TEST_CASE("hard cases: no method claims a false success") {
    const Options brief{.max_iterations = 400};
    for (const auto& [name, run] : every_method()) {
        CAPTURE(name);
        const auto right_or_silent = [](const Solved& result, const VectorXd& solution) {
            return result.x.allFinite() && (!result.converged() || error(result.x, solution) < 1e-7);
        };
        for (const double start : {1e17, 1e300}) {
            CHECK(!run(entrywise([](double) { return -1; }), orthant(1), vec(start), brief).converged());
            CHECK(!run(entrywise([](double) { return -1; }), orthant(1), vec(start),
                       {.tolerance = 1e-8, .max_iterations = 400})
                       .converged());
        }
        // The step that would cross the box overflows.
        CHECK(right_or_silent(run(entrywise([](double) { return 1e-300; }), {1, -1e11, 1e11}, vec(1e10), brief),
                              vec(-1e11)));
        for (const double bad : {not_a_number, inf}) {
            CHECK(run(entrywise([=](double) { return bad; }), {2, -1, 1}, vec(0, 0), brief).status ==
                  Status::non_finite);
        }
        CHECK(right_or_silent(run(entrywise([](double x) { return std::sinh(x); }), whole_space(1), vec(30), brief),
                              vec(0)));
        CHECK(right_or_silent(
            run(entrywise([](double x) { return std::tanh(x - 1); }), whole_space(1), vec(50), brief), vec(1)));
        CHECK(right_or_silent(
            run(linear(vec(1e5, 1e-5).asDiagonal(), vec(-2e5, -3e-5)), {2, 0, 10}, vec(0, 0), brief), vec(2, 3)));
        CHECK(!run(entrywise([](double x) { return x < 0.3 ? -1 : 1; }), {1, -5, 5}, vec(2), brief).converged());
    }
}

TEST_CASE("hard cases: every method gives the obvious answer on a degenerate problem") {
    const Field shifted = entrywise([](double x) { return 2 * x - 1; });
    for (const auto& [name, run] : every_method()) {
        CAPTURE(name);
        const Solved idle = run(entrywise([](double) { return 0; }), {2, 0, 1}, vec(7, 0.25), {});
        CHECK((idle.converged() && idle.iterations == 0 && idle.x == vec(1, 0.25)));
        check_solves(run(shifted, {0, 0, 1}, VectorXd(), {}), VectorXd());
        check_solves(run(shifted, {2, 3, 3}, vec(0, 0), {}), vec(3, 3));
        check_solves(run(shifted, {1, 0, 1}, vec(0), {}), vec(0.5));
        CHECK_THROWS_AS(
            run([](const VectorXd&) -> VectorXd { throw std::range_error("mine"); }, {1, 0, 1}, vec(0), {}),
            std::range_error);
        CHECK(refuses(
            [&, run = run] {
                return run([](const VectorXd&) { return vec(1, 2); }, {1, 0, 1}, vec(0), {});
            },
            "F(x) has size 2"));
    }
}

TEST_CASE("hard cases: a measured step allows for the steep modes of a mesh") {
    // F at the start is smooth, and so hides a slope 10⁵ times its own.
    const Index n = 600;
    const Field string = [](const VectorXd& x) {
        VectorXd force = 2 * x;
        force.head(n - 1) -= x.tail(n - 1);
        force.tail(n - 1) -= x.head(n - 1);
        return VectorXd(1e6 * force.array() + 2 - 10 * Eigen::ArrayXd::LinSpaced(n, 0, 9.42).sin());
    };
    for (const auto& [name, run] : every_method()) {
        const Solved result = run(string, orthant(n), VectorXd::Zero(n), {.max_iterations = 30});
        CAPTURE(name, result);
        CHECK(result.status == Status::iteration_limit);
    }
}

TEST_CASE("hard cases: sets of one point or none") {
    const Field field = entrywise([](double x) { return x - 7; });
    check_solves(solve_on(Ball(vec(1, 2), 0), field, vec(9, 9)), vec(1, 2));
    check_solves(solve_on(Simplex(1), field, vec(9)), vec(1));
    check_solves(solve_on(Simplex(3, 0), field, vec(9, 9, 9)), vec(0, 0, 0));
    check_solves(solve_on(NonnegativeBall(2, 0), field, vec(9, 9)), vec(0, 0));
    check_solves(solve_on(Ball(VectorXd(), 1), field, VectorXd()), VectorXd());
    check_solves(solve_on(Halfspace(vec(0, 0), 0), field, vec(0, 0)), vec(7, 7));
    check_solves(solve_on(Polyhedron(MatrixXd(0, 2), VectorXd(), VectorXd()), field, vec(0, 0)), vec(7, 7));
    CHECK(solve_on(Simplex(0), field, VectorXd()).status == Status::infeasible);
    CHECK(solve_on(Halfspace(vec(0, 0), -1), field, vec(0, 0)).status == Status::infeasible);
    CHECK(solve_on(Cut(Ball(vec(0, 0), 1), Halfspace(vec(1, 0), -2)), field, vec(0, 0)).status ==
          Status::infeasible);
}

TEST_CASE("hard cases: a residual that a projection has rounded to zero proves nothing") {
    const Field weight = [](const VectorXd&) { return vec(0, std::ldexp(1, -46)); };
    for (int k = 1; k <= 20; ++k) {
        const VectorXd near_the_bottom = vec(3 + 2 * std::sin(k * 1e-3), 3 - 2 * std::cos(k * 1e-3));
        const Solved result = solve_on(Ball(vec(3, 3), 2), weight, near_the_bottom);
        CAPTURE(k, result);
        CHECK(result.converged());
        CHECK(error(result.x, vec(3, 1)) < 1e-7);
    }
}

TEST_CASE("hard cases: rows that say nothing change no solution") {
    // With x₁ + x₂ ≤ 1 alone, the point nearest to (2, 1) is (1, 0), at the price 1.
    const MatrixXd rows{{1, 1}, {1, 1}, {0, 0}, {1, -1}, {3, 1}};
    const Polyhedron set(rows, vec(-inf, -1e20, -1, -inf, -1e20), vec(1, 1, 1, inf, 1e20));
    const MatrixXd matrix = MatrixXd::Identity(2, 2);
    for (const Solved& result : {solve(affine(matrix, vec(-2, -1)), set, vec(0, 0)),
                                 solve(variational(linear(matrix, vec(-2, -1))), set, vec(0, 0))}) {
        check_solves(result, vec(1, 0));
        CHECK(error(rows.transpose() * result.multipliers, vec(1, 1)) < 1e-8);
    }
}

TEST_CASE("hard cases: units and far starts on sets other than a box") {
    const auto check_on = [](const auto& set) {
        for (const double unit : {1e-12, 1e12}) {
            check_solves(solve_on(set, entrywise([=](double x) { return unit * (x - 0.5); }), vec(1, 0)),
                         vec(0.5, 0.5));
        }
        check_solves(solve_on(set, entrywise([](double x) { return std::sinh(x - 0.5); }), vec(30, -29)),
                     vec(0.5, 0.5));
        check_solves(solve_on(set, entrywise([](double x) { return std::tanh(x - 0.5); }), vec(50, -49)),
                     vec(0.5, 0.5));
        const Solved scaled =
            solve_on(set, linear(vec(1e5, 1e-5).asDiagonal(), vec(-0.5e5, -0.5e-5)), vec(0.9, 0.1));
        CAPTURE(scaled, scaled.x);
        CHECK(scaled.converged());
        CHECK(error(scaled.x, vec(0.5, 0.5)) < 1e-4);
    };
    check_on(Ball(vec(0, 0), 100));
    check_on(Simplex(2));
    check_on(Halfspace(vec(1, 1), 5));
    check_on(SecondOrderCone(2, 3));
}
