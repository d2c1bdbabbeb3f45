// Models that are degenerate, not monotone, or in their own units, as those of the field are.

#include <kyfan/kyfan.hpp>
#include <programs.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// Two sectors with CES costs of elasticity 2. The variables are the outputs, their prices, the wage and the
/// income; the rent of capital is 1.
Field two_sector_economy(double scale) {
    return [scale](const VectorXd& x) {
        const Eigen::Array2d labour_share(0.6, 0.3);
        const Eigen::Array2d spending_share(0.4, 0.6);
        const Eigen::Array2d output = x.head(2);
        const Eigen::Array2d price = x.segment(2, 2);
        const double wage = x[4];
        const double income = x[5];
        const Eigen::Array2d cost = 1 / (labour_share / wage + (1 - labour_share));
        VectorXd field(6);
        field << cost - price, output - spending_share * income / price,
            46.2 * scale - (output * labour_share * (cost / wage).square()).sum(),
            income - (46.2 * wage + 58) * scale;
        return field;
    };
}

}  // namespace

TEST_CASE("real models: trade and staircase converge on an orthant in at most 60 factorisations") {
    for (const auto& family :
         {bench::trade(30, 1), bench::trade(60, 2), bench::staircase(200, 1), bench::staircase(2000, 2)}) {
        const auto f = kyfan::affine(family.matrix, family.offset);
        const auto result = kyfan::solve(f, kyfan::orthant(family.offset.size()));
        CAPTURE(family.offset.size(), result);
        CHECK(result.converged());
        CHECK(family.solved_by(result.x));
        CHECK(bench::factorisations_for(f, kyfan::orthant(family.offset.size()), result.iterations) <= 60);
    }
}

TEST_CASE("real models: an economy given only by F has the same wage at every scale") {
    for (const double scale : {1e-6, 1e-3, 1.0, 1e3, 1e6, 1e9}) {
        const auto result = kyfan::solve(kyfan::variational(two_sector_economy(scale)), kyfan::orthant(6),
                                         vec(40 * scale, 60 * scale, 1, 1, 1, 100 * scale));
        CAPTURE(scale, result);
        CHECK(result.converged());
        CHECK(std::abs(result.x[4] - 0.9513544754) < 1e-9);
    }
}

TEST_CASE("real models: a nonlinear mesh with its Jacobian takes a few Newton steps") {
    const bench::Reaction mesh_problem(60);
    const auto f = kyfan::variational([&](const VectorXd& x) { return mesh_problem.field(x); },
                                      [&](const VectorXd& x) { return mesh_problem.jacobian(x); });
    const auto result =
        kyfan::solve(f, kyfan::Box(3600, 0.0, bench::Reaction::ceiling), {.tolerance = mesh_problem.tolerance()});
    CAPTURE(result);
    CHECK(mesh_problem.solved_by(result.x));
    CHECK(result.evaluations <= 8);
}

TEST_CASE("real models: Newton's method finds the root near the start although it is unstable") {
    // x − x³ falls through ±1, so every first-order step leads away from them.
    for (const Index n : {1, 60}) {
        const auto result = kyfan::solve(kyfan::variational(entrywise([](double x) { return x - x * x * x; })),
                                         kyfan::whole_space(n), VectorXd::LinSpaced(n, 1.1, 1.2));
        CAPTURE(n, result);
        CHECK(result.converged());
        CHECK(error(result.x, VectorXd::Ones(n)) < 1e-9);
    }
}

TEST_CASE("real models: a Jacobian that is wrong or not finite only costs time") {
    const Field field = linear(MatrixXd{{2, 1}, {-1, 2}}, vec(-4, 7));
    for (const double factor : {-1.0, 0.0, 1e6, not_a_number}) {
        const auto wrong = [&](const VectorXd& /*x*/) -> MatrixXd { return factor * MatrixXd::Identity(2, 2); };
        const auto result = kyfan::solve(kyfan::variational(field, wrong), kyfan::orthant(2));
        CAPTURE(factor, result);
        CHECK(result.converged());
        CHECK(error(result.x, vec(2, 0)) < 1e-8);
    }
}
