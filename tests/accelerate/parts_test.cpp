#include <kyfan/accelerate/interior_point.hpp>
#include <kyfan/accelerate/lemke.hpp>
#include <kyfan/accelerate/multigrid.hpp>
#include <kyfan/linalg/gmres.hpp>
#include <support/classics.hpp>
#include <support/random_polyhedron.hpp>

using namespace test;
namespace detail = kyfan::detail;

TEST_CASE("aggregation: the coarse matrix of a mesh is the Galerkin product over groups of four") {
    const detail::SparseRows<double> fine = mesh(8, 0.1);
    const auto next = detail::aggregate(fine);
    REQUIRE(next.coarse.rows() == 16);
    MatrixXd spread = MatrixXd::Zero(64, 16);
    for (Index i = 0; i < 64; ++i) {
        spread(i, next.group[i]) = 1;
    }
    CHECK(error(MatrixXd(next.coarse), spread.transpose() * fine * spread) < 1e-14);
}

TEST_CASE("multigrid: the iterations to a planted solution do not grow with the mesh") {
    for (const int side : {30, 61, 150}) {
        const Sparse matrix = mesh(side, 2.0 / side);
        const Index n = matrix.rows();
        const VectorXd wave = VectorXd::NullaryExpr(n, [&](Index k) {
            return std::sin(7.0 * static_cast<double>(k % side) / side) *
                   std::sin(5.0 * static_cast<double>(k) / static_cast<double>(n));
        });
        const VectorXd solution = wave.cwiseMax(0).cwiseMin(0.8);
        detail::BoxMultigrid<double> grid{detail::SparseRows<double>(matrix)};
        grid.pose(VectorXd::Zero(n), (solution - wave) / side - matrix * solution, VectorXd::Zero(n),
                  VectorXd::Constant(n, 0.8));
        grid.coarsen();
        for (int iteration = 0; iteration < 40; ++iteration) {
            grid.relax();
        }
        CAPTURE(side);
        CHECK(error(grid.x(), solution) < 1e-9);
    }
}

TEMPLATE_TEST_CASE("interior point: the point and its multipliers meet the optimality conditions", "", MatrixXd,
                   Sparse) {
    for (int seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 15);
        const VectorXd inside = random.vector(n);
        const RandomRows data(random, inside, 20);
        const kyfan::Polyhedron set(data.rows, data.lower, data.upper);
        const detail::LinearConstraints<double> constraints(set);
        const MatrixXd matrix = random.monotone(n, 1, seed % 2) + MatrixXd::Identity(n, n) / 10;
        const VectorXd field = random.vector(n);
        detail::InteriorPoint<double, detail::Sparse<TestType>> solver;
        solver.pose(Sparse(matrix.sparseView()), inside, field, constraints);
        while (solver.step()) {
        }
        VectorXd point(constraints.lower.size());
        VectorXd force(point.size());
        point << solver.x(), constraints.rows * solver.x();
        force << field + matrix * (solver.x() - inside) + constraints.rows.transpose() * solver.multipliers(),
            -solver.multipliers();
        CHECK(error(point, (point - force).cwiseMax(constraints.lower).cwiseMin(constraints.upper)) < 1e-8);
    }
}

TEST_CASE("lemke: any matrix on a bounded box and a monotone one on any box") {
    for (int seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 10);
        const bool bounded = seed % 2 == 0;
        const MatrixXd matrix =
            bounded ? random.matrix(n, n) : MatrixXd(random.monotone(n, n) + MatrixXd::Identity(n, n));
        const auto bound = [&] { return !bounded && random.one_in(2) ? inf : 1.0; };
        const VectorXd lower = -VectorXd::NullaryExpr(n, bound);
        const VectorXd upper = VectorXd::NullaryExpr(n, bound);
        const VectorXd offset = random.vector(n, -3, 3);
        const VectorXd x = detail::lemke_on_box<double>(matrix, VectorXd::Zero(n), offset, lower, upper, seed % 3)
                               .value_or(VectorXd::Constant(n, inf));
        CHECK(error(x, (x - matrix * x - offset).cwiseMax(lower).cwiseMin(upper)) < 1e-7);
    }
    CHECK_FALSE(detail::lemke<double>(MatrixXd{{-1}}, vec(-1), vec(1), 0).has_value());
}

TEST_CASE("gmres: as many steps as variables solve the system in a weighted space") {
    Random random(1);
    const MatrixXd matrix = random.monotone(12, 12);
    const VectorXd solution = random.vector(12);
    detail::Gmres<VectorXd> gmres;
    gmres.reserve(12, 12);
    VectorXd x = matrix * solution;
    const auto apply = [&](const VectorXd& v, VectorXd& out) {
        out = matrix * v;
        return true;
    };
    CHECK(gmres.solve(kyfan::WeightedSpace(random.vector(12, 1, 5)), apply, 1e-13, x) < 1e-13);
    CHECK(error(x, solution) < 1e-11);
}
