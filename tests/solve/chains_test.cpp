// Programs whose rows form long chains, or whose solution is far larger than their data.

#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// Row i applies the stencil to the variables from i on.
Sparse banded_rows(Index rows, const VectorXd& stencil) {
    Sparse matrix(rows, rows + stencil.size() - 1);
    matrix.reserve(Eigen::VectorXi::Constant(matrix.cols(), static_cast<int>(stencil.size())));
    for (Index i = 0; i < rows; ++i) {
        for (Index k = 0; k < stencil.size(); ++k) {
            matrix.insert(i, i + k) = stencil[k];
        }
    }
    return matrix;
}

/// The point of lower ≤ Ax ≤ upper that is nearest to the target, by the plain solve.
kyfan::Result<VectorXd> solve_for_nearest(const Sparse& rows, const VectorXd& lower, const VectorXd& upper,
                                          const VectorXd& target) {
    Sparse identity(rows.cols(), rows.cols());
    identity.setIdentity();
    return kyfan::solve(kyfan::affine(identity, -target), kyfan::Polyhedron(rows, lower, upper),
                        {.max_iterations = 100});
}

}  // namespace

TEST_CASE("chains: a recurrence whose only datum is its fixed first term") {
    for (const auto& [n, rate] : {std::pair(2000, 0.999), std::pair(150, 1.1)}) {
        Sparse rows = banded_rows(n - 1, vec(-rate, 1));
        rows.conservativeResize(n, n);
        rows.insert(n - 1, 0) = 1;
        const VectorXd sides = 5 * VectorXd::Unit(n, n - 1);
        const auto result = solve_for_nearest(rows, sides, sides, VectorXd::Zero(n));
        const VectorXd powers = 5 * Eigen::pow(rate, Eigen::ArrayXd::LinSpaced(n, 0, n - 1));
        CAPTURE(rate, result);
        CHECK(result.converged());
        CHECK(error(result.x.cwiseQuotient(powers), VectorXd::Ones(n)) < 1e-8);
    }
}

TEST_CASE("chains: the tip of a narrow wedge is far from the data, and has not run away") {
    for (const double angle : {0x1p-8, 0x1p-12, 0x1p-16}) {
        const Sparse rows = MatrixXd{{1, -1}, {1, -1 - angle}}.sparseView();
        for (const auto& result : {solve_for_nearest(rows, vec(0, 1), vec(0, 1), vec(0, 0)),
                                   solve_for_nearest(rows, vec(-inf, 1), vec(0, inf), vec(0, 0))}) {
            CAPTURE(angle, result);
            CHECK(result.converged());
            CHECK(error(angle * result.x, vec(-1, -1)) < 1e-8);
        }
    }
}

TEST_CASE("chains: the best convex fit to concave data is a line, held by huge multipliers") {
    // On 3000 points they are 1e5 times the data. By symmetry the line is level, at the mean.
    for (const auto& [n, orders_of_units] : {std::pair(3000, 0), std::pair(1000, 16)}) {
        const VectorXd data = 1 - Eigen::ArrayXd::LinSpaced(n, -1, 1).square();
        const VectorXd units = Eigen::pow(10.0, orders_of_units / 2.0 * Random(1).vector(n).array());
        const auto result =
            kyfan::solve(kyfan::affine(Sparse(units.cwiseAbs2().asDiagonal()), -units.cwiseProduct(data)),
                         kyfan::Polyhedron(Sparse(banded_rows(n - 2, vec(1, -2, 1)) * units.asDiagonal()),
                                           VectorXd::Zero(n - 2), VectorXd::Constant(n - 2, inf)),
                         {.max_iterations = 40});
        CAPTURE(n, result);
        CHECK(result.converged());
        CHECK(error(units.cwiseProduct(result.x), VectorXd::Constant(n, data.mean())) < 1e-8);
    }
}

TEST_CASE("chains: an exact finish on ill-conditioned rows ends the interior point") {
    // A mass goes from rest to rest with the least sum of squared forces, which then fall along a line. In these
    // N steps its distance d is the sum of (N − t)·u_t, so u_t = 12·d·((N − 1)/2 − t)/(N³ − N).
    constexpr Index steps = 4000;
    constexpr double distance = 1000;
    std::vector<Eigen::Triplet<double>> entries;
    VectorXd weights = VectorXd::Zero(3 * steps);
    for (Index t = 0; t < steps; ++t) {  // a force, and the speed and place after it
        weights[3 * t] = 1;
        for (const Index k : {3 * t + 1, 3 * t + 2}) {
            entries.emplace_back(k, k, 1);
            entries.emplace_back(k, k - 1, -1);
            if (t > 0) {
                entries.emplace_back(k, k - 3, -1);
            }
        }
        entries.emplace_back(3 * t, 3 * t, 1);
    }
    entries.emplace_back(3 * steps, 3 * steps - 2, 1);
    entries.emplace_back(3 * steps + 1, 3 * steps - 1, 1);
    Sparse rows(3 * steps + 2, 3 * steps);
    rows.setFromTriplets(entries.begin(), entries.end());
    const VectorXd middle = distance * VectorXd::Unit(rows.rows(), rows.rows() - 1);
    const VectorXd room = (VectorXd(rows.rows()) << weights, 0, 0).finished();
    const auto result = kyfan::solve(kyfan::affine(Sparse(weights.asDiagonal()), VectorXd::Zero(3 * steps)),
                                     kyfan::Polyhedron(rows, middle - room, middle + room), {.max_iterations = 5});
    const double first = 6 * distance / (steps * (steps + 1.0));
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x(Eigen::seqN(0, steps, 3)) / first, VectorXd::LinSpaced(steps, 1, -1)) < 1e-8);
}

TEST_CASE("chains: a solve that is cut short returns its progress, in C") {
    constexpr Index n = 400;
    const VectorXd data = VectorXd::LinSpaced(n, 0, 20) + Random(2).vector(n);
    const Sparse rows = banded_rows(n - 1, vec(-1, 1));
    const kyfan::Polyhedron rising(rows, VectorXd::Constant(n - 1, 1e-3), VectorXd::Constant(n - 1, inf));
    Sparse identity(n, n);
    identity.setIdentity();
    const auto f = kyfan::affine(identity, -data);
    const auto result = kyfan::solve(f, rising, {.max_iterations = kyfan::solve(f, rising).iterations - 1});
    CAPTURE(result);
    CHECK(result.status == kyfan::Status::iteration_limit);
    CHECK((rows * result.x).minCoeff() > 1e-3 - 1e-8);
    CHECK(error(result.x, data) < 2);  // the start is 20 away
}
