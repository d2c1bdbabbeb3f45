#include <kyfan/stages/active_set_method.hpp>
#include <kyfan/stages/drawn_starts.hpp>
#include <support/plain_problem.hpp>
#include <support/random_polyhedron.hpp>

using namespace test;
namespace detail = kyfan::detail;

TEST_CASE("active set: an M-matrix on a box is solved exactly") {
    MatrixXd matrix = 2 * MatrixXd::Identity(9, 9);
    matrix.diagonal(1).setConstant(-1);
    matrix.diagonal(-1).setConstant(-1);
    const VectorXd planted = vec(0, 0, 0.5, 1, 1, 1, 0.25, 0, 0.5);
    const VectorXd marginals = vec(1, 2, 0, -1, -3, -1, 0, 2, 0);
    for (const bool sparse : {false, true}) {
        PlainProblem problem(form_of(VectorXd::Zero(9), VectorXd::Ones(9)), matrix, marginals - matrix * planted,
                             sparse);
        CHECK(error(problem.end_of(detail::make_stage<detail::ActiveSetMethod, double>, VectorXd::Zero(9)),
                    planted) < 1e-14);
    }
}

TEST_CASE("Newton: a direction that is far weaker than its regularisation") {
    // The eigenvalue along (1, −1) is 2⁻⁴², so rounding leaves x about three digits.
    const MatrixXd matrix{{1, 1 - 0x1p-42}, {1 - 0x1p-42, 1}};
    PlainProblem problem(form_of(vec(-inf, -inf), vec(inf, inf)), matrix, -matrix * vec(3, 1));
    CHECK(error(problem.end_of(detail::newton_stage<double>, vec(2, 2)), vec(3, 1)) < 0.02);
}

TEST_CASE("interior point and Newton: the point and its multipliers meet the optimality conditions") {
    for (int seed = 0; seed < 200; seed += seed_stride) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 15);
        const VectorXd inside = random.vector(n);
        RandomRows data(random, inside, 20);
        const VectorXd lengths = data.rows.rowwise().norm().cwiseMax(1e-30);
        const Form form = form_of(VectorXd::Constant(n, -inf), VectorXd::Constant(n, 2),
                                  lengths.cwiseInverse().asDiagonal() * data.rows,
                                  data.lower.cwiseQuotient(lengths), data.upper.cwiseQuotient(lengths));
        PlainProblem problem(form, MatrixXd(random.monotone(n, 1, seed % 2) + MatrixXd::Identity(n, n) / 10),
                             random.vector(n), seed % 4 < 2);
        CHECK(problem.violation(problem.end_of(detail::interior_point_stage<double>, inside)) < 1e-8);
        if (data.rows.rows() <= n) {
            CHECK(problem.violation(problem.end_of(detail::newton_stage<double>, inside)) < 1e-8);
        }
    }
}

TEST_CASE("interior point: a linear program whose solution is far larger than its start suggests") {
    // Maximise x₁ + x₂ with x₁ = 2x₂ and x₁ ≤ 1e7.
    PlainProblem problem(form_of(vec(0, 0), vec(1e7, inf), MatrixXd{{1, -2}}, vec(0), vec(0)),
                         MatrixXd(MatrixXd::Zero(2, 2)), vec(-1, -1));
    CHECK(error(problem.end_of(detail::interior_point_stage<double>, vec(0, 0)), vec(1e7, 5e6, -0.5)) < 1e-6);
}

TEST_CASE("interior point and Newton: the entropy on a simplex has poles on all its bounds") {
    const VectorXd costs = vec(0, 1, 5, 12);
    const VectorXd gibbs = (-costs).array().exp() / (-costs).array().exp().sum();
    for (const auto stage : {detail::interior_point_stage<double>, detail::newton_stage<double>}) {
        PlainProblem problem(
            form_of(VectorXd::Zero(4), VectorXd::Constant(4, inf), MatrixXd::Ones(1, 4), vec(1), vec(1)),
            [&](const VectorXd& x) -> VectorXd { return costs.array() + x.array().log(); },
            [](const VectorXd& x) -> MatrixXd { return x.cwiseInverse().asDiagonal(); });
        CHECK(error(problem.end_of(stage, VectorXd::Constant(4, 0.25)).head(4).cwiseQuotient(gibbs),
                    VectorXd::Ones(4)) < 1e-9);
    }
}

TEST_CASE("Newton: near a regular root the digits double") {
    PlainProblem problem = on_interval(
        0, inf, [](double x) { return x * x - 2; }, [](double x) { return 2 * x; });
    Iterate best = problem.at(vec(1));
    auto newton = detail::newton_stage<double>();
    newton->begin(problem, best);
    for (const double heron : {3.0 / 2, 17.0 / 12, 577.0 / 408, 665857.0 / 470832}) {
        newton->step(problem, best);
        CHECK(std::abs(best.z[0] - heron) < 1e-15);
    }
    CHECK(problem.evaluations == 5);
}

TEST_CASE("Newton: starts from which full steps fail") {
    // Full steps on the arctangent diverge from beyond 1.39.
    PlainProblem flat = on_interval(
        -inf, inf, [](double x) { return std::atan(x); }, [](double x) { return 1 / (1 + x * x); });
    CHECK(std::abs(flat.end_of(detail::newton_stage<double>, vec(30))[0]) < 1e-12);
    // Billups's problem: the merit has a local minimum at the start, and the linearised problem no solution.
    PlainProblem humped = on_interval(
        0, inf, [](double x) { return (x - 1) * (x - 1) - 1.01; }, [](double x) { return 2 * (x - 1); });
    CHECK(std::abs(humped.end_of(detail::newton_stage<double>, vec(0))[0] - (1 + std::sqrt(1.01))) < 1e-12);
    // The first step lands on the bound, where the slope is infinite.
    PlainProblem steep = on_interval(
        0, inf, [](double x) { return std::sqrt(x) - 0.1; }, [](double x) { return 0.5 / std::sqrt(x); });
    CHECK(std::abs(steep.end_of(detail::newton_stage<double>, vec(4))[0] - 0.01) < 1e-12);
}

TEST_CASE("lemke: any matrix on a bounded box or on simplices, and a monotone one on any box") {
    for (int seed = 0; seed < 150; seed += seed_stride) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(2, 10);
        const bool monotone = seed % 3 == 0;
        const auto bound = [&] { return monotone && random.one_in(2) ? inf : 1.0; };
        MatrixXd sums = MatrixXd::Zero(2, n);
        sums.row(0).head(n / 2).setOnes();
        sums.row(1).tail(n - n / 2).setOnes();
        const Form form = seed % 3 == 1
                              ? form_of(VectorXd::Zero(n), VectorXd::Constant(n, inf), sums, vec(1, 2), vec(1, 2))
                              : form_of(-VectorXd::NullaryExpr(n, bound), VectorXd::NullaryExpr(n, bound));
        PlainProblem problem(
            form, monotone ? MatrixXd(random.monotone(n, n) + MatrixXd::Identity(n, n)) : random.matrix(n, n),
            random.vector(n, -3, 3));
        Iterate at = problem.at(VectorXd::Constant(n, 0.5));
        REQUIRE(detail::start_by_lemke(problem, seed % 4, at));
        CHECK(problem.violation(at.z) < 1e-7);
    }
    PlainProblem unsolvable(form_of(vec(0), vec(inf)), MatrixXd{{-1}}, vec(-1));
    Iterate at = unsolvable.at(vec(0));
    CHECK_FALSE(detail::start_by_lemke(unsolvable, 0, at));
}
