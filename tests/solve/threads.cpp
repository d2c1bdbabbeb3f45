// This counts most under ThreadSanitizer.

#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>
#include <thread>

using namespace test;

TEST_CASE("threads: eight solves that share a set and a matrix give the answers that they give in turn") {
    Random random(1);
    const MatrixXd matrix = random.monotone(6, 6) + MatrixXd::Identity(6, 6);
    const MatrixXd offsets = random.matrix(6, 8, -9, 9);
    const kyfan::Polyhedron set(random.matrix(5, 6), -VectorXd::Ones(5), VectorXd::Ones(5));
    const auto solve = [&](Index k) { return kyfan::solve(kyfan::affine(matrix, offsets.col(k)), set); };
    MatrixXd together(6, 8);
    {
        std::vector<std::jthread> threads;
        for (Index k = 0; k < 8; ++k) {
            threads.emplace_back([&, k] { together.col(k) = solve(k).x; });
        }
    }
    for (Index k = 0; k < 8; ++k) {
        const auto alone = solve(k);
        CHECK(alone.converged());
        CHECK(alone.x == together.col(k));
    }
}
