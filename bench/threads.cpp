// One thread beside two, each as a ratio to the gain of a bare loop that is bound by memory.

#include <omp.h>

#include <cstdio>
#include <families.hpp>
#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/methods/extragradient.hpp>
#include <kyfan/solve/solve.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

/// The runs alternate, so that a slow spell of the machine hits both.
double gain_of(const char* name, const std::function<void()>& work, double bare_gain = 0) {
    std::array<double, 2> least{1e300, 1e300};
    for (std::size_t run = 0; run < 8; ++run) {
        omp_set_num_threads(1 + static_cast<int>(run % 2));
        least[run % 2] = std::min(least[run % 2], seconds_of(work));
    }
    const double gain = least[0] / least[1];
    std::printf("%-44s %8.3f %8.3f %6.2f %8.0f%%\n", name, least[0], least[1], gain,
                100 * gain / (bare_gain > 0 ? bare_gain : gain));
    return gain;
}

}  // namespace

int main() try {
    std::printf("%-44s %8s %8s %6s %9s\n", "work", "1: s", "2: s", "gain", "of bare");
    VectorXd a = VectorXd::Ones(20'000'000);
    const VectorXd b = a;
    const double bare = gain_of("a bare loop", [&] {
        for (int pass = 0; pass < 10; ++pass) {
#pragma omp parallel for
            for (Index half = 0; half < 2; ++half) {
                a.segment(half * a.size() / 2, a.size() / 2) += 0.5 * b.segment(half * a.size() / 2, a.size() / 2);
            }
        }
    });

    const auto membrane = obstacle(1000);
    const Eigen::SparseMatrix<double, Eigen::RowMajor> rows = membrane.matrix;
    const auto f = kyfan::affine(rows, membrane.offset);
    const auto set = kyfan::orthant(rows.rows());
    VectorXd x;
    gain_of(
        "obstacle 1000², the plain solve", [&] { x = kyfan::solve(f, set, {.tolerance = membrane.tolerance()}).x; },
        bare);
    if (!membrane.solved_by(x)) {
        throw std::runtime_error("the answer fails the check");
    }
    gain_of(
        "obstacle 1000², 100 extragradient steps",
        [&] { kyfan::solve(f, set, kyfan::Extragradient{}, {.max_iterations = 100}); }, bare);
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
