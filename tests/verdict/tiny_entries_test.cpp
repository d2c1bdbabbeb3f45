// Linear programs with entries too small to matter, which must not sway the scaling.

#include <kyfan/kyfan.hpp>
#include <numbers>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// In no more iterations than an interior point needs.
kyfan::Result<VectorXd> least_cost(const VectorXd& costs, const Sparse& rows, const VectorXd& lower,
                                   const VectorXd& upper) {
    return kyfan::solve(kyfan::affine(Sparse(costs.size(), costs.size()), costs),
                        kyfan::Polyhedron(rows, lower, upper), {.max_iterations = 35});
}

}  // namespace

TEST_CASE("tiny entries: the best uniform fit to a power, on points as near to 0 as 1e-16") {
    // By Chebyshev, the nearest polynomial of lower degree misses tⁿ by 2¹⁻ⁿ, at points that this grid includes.
    constexpr Index degree = 12;
    constexpr Index points = 20 * degree + 1;
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(points, 0, std::numbers::pi).cos();
    MatrixXd rows = MatrixXd::Ones(2 * points, degree + 1);
    for (Index j = 0; j < degree; ++j) {
        rows.col(j) << t.pow(static_cast<double>(j)), -t.pow(static_cast<double>(j));
    }
    const VectorXd power = rows.col(degree - 1).cwiseProduct(t.matrix().replicate(2, 1));
    const auto result = least_cost(VectorXd::Unit(degree + 1, degree), rows.sparseView(0, 0), power,
                                   VectorXd::Constant(2 * points, inf));
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(std::abs(result.x[degree] * 0x1p11 - 1) < 1e-8);
}

TEST_CASE("tiny entries: zeros that were computed, some of them alone in their column") {
    // Each demand is met by the cheapest of its three sources. The variables after those only cost.
    constexpr int demands = 200;
    constexpr int size = 4 * demands;
    Random random(1);
    const VectorXd costs = random.vector(size, 1, 2);
    VectorXd lower = VectorXd::Zero(demands + size);
    VectorXd best = VectorXd::Zero(size);
    MatrixXd rows = MatrixXd::Zero(demands + size, size);
    rows.bottomRows(size).setIdentity();
    for (Index i = 0; i < demands; ++i) {
        rows(i, random.integer(0, size - 1)) = 1e-17 * random.real();
        rows.row(i).segment(3 * i, 3).setOnes();
        Index cheapest = 0;
        costs.segment(3 * i, 3).minCoeff(&cheapest);
        best[3 * i + cheapest] = lower[i] = random.real(1, 2);
    }
    const auto result = least_cost(costs, rows.sparseView(0, 0), lower, VectorXd::Constant(demands + size, inf));
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x, best) < 1e-8);
}
