// Built with OpenMP. The sizes are just large enough for three threads.

#include <omp.h>

#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;

namespace {

/// Three threads must repeat their own bits, and agree with one thread.
void check_threads(const std::function<VectorXd()>& work, double tolerance) {
    omp_set_num_threads(1);
    const VectorXd alone = work();
    omp_set_num_threads(3);
    const VectorXd together = work();
    CHECK(error(together, alone) <= tolerance);
    CHECK(error(work(), together) == 0);
}

}  // namespace

TEST_CASE("openmp: a small problem stays on one thread") {
    omp_set_num_threads(3);
    CHECK(kyfan::detail::shares_for(1000) == 1);
    CHECK(kyfan::detail::shares_for(1'000'000) == 3);
}

TEST_CASE("openmp: products in every storage") {
    const auto check_product = [](const auto& matrix) {
        const VectorXd x = Random(1).vector(matrix.cols());
        check_threads(
            [&] {
                VectorXd out;
                kyfan::affine(matrix, x).field(x, out);
                return out;
            },
            1e-12);
    };
    const MatrixXd dense = Random(2).matrix(500, 500);
    check_product(dense);
    check_product(Eigen::Matrix<double, -1, -1, Eigen::RowMajor>(dense));
    check_product(mesh(120, 1));
    check_product(Sparse(dense.sparseView()));
}

TEST_CASE("openmp: multigrid reaches a planted solution") {
    const Sparse matrix = mesh(250, 0);
    const VectorXd wave = VectorXd::LinSpaced(matrix.rows(), 0, 20).array().sin();
    const auto f = kyfan::affine(matrix, (-wave).cwiseMax(0) - matrix * wave.cwiseMax(0));
    check_threads(
        [&] {
            const auto result =
                kyfan::solve(f, kyfan::orthant(wave.size()), {.tolerance = 1e-9, .max_iterations = 10});
            CHECK(result.converged());
            CHECK(error(result.x, wave.cwiseMax(0)) < 1e-6);
            return result.x;
        },
        1e-6);
}

TEST_CASE("openmp: a named method on a ball") {
    const VectorXd target = Random(3).vector(60'000);
    const auto f = kyfan::variational([&](const VectorXd& x) { return x - target; });
    check_threads(
        [&] {
            return kyfan::solve(f, kyfan::Ball(0 * target, 1), kyfan::Extragradient{}, {.max_iterations = 4}).x;
        },
        1e-12);
}

TEST_CASE("openmp: shortest paths give the same flows on any number of threads") {
    Random random(4);
    kyfan::RoadNetwork ring;
    for (int node = 0; node < 100; ++node) {
        for (const int ahead : {1, 7, 99}) {
            ring.links.push_back({node, (node + ahead) % 100, random.real(1, 2), 5});
            ring.trips.push_back({node, random.integer(0, 99), 1});
        }
    }
    check_threads([&] { return kyfan::solve(ring, {.max_iterations = 3}).x; }, 0);
}
