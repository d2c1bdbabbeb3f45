#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

// An interior-point step heads for the middle of a set of solutions, which is not the nearest one.
TEST_CASE("nearest: a singular affine problem on a polyhedron") {
    for (int seed = 0; seed < 40; ++seed) {
        Random random(seed);
        const int n = random.integer(3, 12);
        const int rank = random.integer(1, n - 2);
        const VectorXd inside = random.vector(n);
        const MatrixXd rows = random.matrix(rank + n, n);
        VectorXd lower = rows * inside - random.vector(rank + n, 0.1, 1);
        VectorXd upper = rows * inside + random.vector(rank + n, 0.1, 1);
        const MatrixXd matrix = random.magnitude(-4, 4) * rows.topRows(rank).transpose() * rows.topRows(rank);
        const VectorXd anchor = random.vector(n, -3, 3);
        const auto result = kyfan::solve_nearest(kyfan::affine(matrix, -matrix * inside),
                                                 kyfan::Polyhedron(rows, lower, upper), anchor);

        // F vanishes exactly where the first rows have their values at `inside`.
        lower.head(rank) = upper.head(rank) = rows.topRows(rank) * inside;
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK(error(result.x, kyfan::project(kyfan::Polyhedron(rows, lower, upper), anchor)) < 1e-6);
    }
}
