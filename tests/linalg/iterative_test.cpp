#include <kyfan/linalg/gmres.hpp>
#include <kyfan/linalg/multigrid.hpp>
#include <support/classics.hpp>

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
