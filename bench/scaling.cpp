// The plain solve on large problems, and on a sequence of nearby ones.

#include <cstdio>
#include <families.hpp>
#include <kyfan/kyfan.hpp>
#include <memory.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

void require(bool solved) {
    if (!solved) {
        throw std::runtime_error("wrong answer");
    }
}

template <class Matrix>
auto solver_for(const Complementarity<Matrix>& problem) {
    const Index n = problem.offset.size();
    return kyfan::Solver(kyfan::affine(problem.matrix, problem.offset), kyfan::orthant(n), VectorXd::Zero(n),
                         kyfan::Automatic{}, {.tolerance = problem.tolerance()});
}

/// Each entry of q changes by up to 1%, ten times over.
template <class Matrix>
void solve_again(const char* name, Complementarity<Matrix> problem) {
    const auto f = kyfan::affine(problem.matrix, problem.offset);
    auto solver = solver_for(problem);
    solver.run();
    Uniform uniform(7);
    double warm = 0;
    double cold = 0;
    for (int change = 0; change < 10; ++change) {
        problem.offset.array() *= uniform(problem.offset.size(), 1, 0.99, 1.01).array();
        VectorXd x;
        cold += seconds_of([&] { x = solver_for(problem).run().x; });
        require(problem.solved_by(x));
        warm += seconds_of([&] {
            solver.reset(f.with_offset(problem.offset));
            x = solver.run({.tolerance = problem.tolerance()}).x;
        });
        require(problem.solved_by(x));
    }
    std::printf("again, %-14s cold %7.2f ms, warm %7.2f ms, ratio %.1f\n", name, 100 * cold, 100 * warm,
                cold / warm);
}

void growth() {
    for (const int side : {100, 316, 1000}) {
        const auto problem = obstacle(side);
        const double time = least_seconds_of([&] { solver_for(problem).run(); });
        const double before = bytes_in_use();
        auto solver = solver_for(problem);
        require(problem.solved_by(solver.run().x));
        std::printf("growth, obstacle %4d: %8ld nonzeros, %7.1f MB, %8.1f ms\n", side, problem.matrix.nonZeros(),
                    (bytes_in_use() - before) / 1e6, 1e3 * time);
    }
}

void only_the_field(const char* name, Index n, double start,
                    const std::function<void(const VectorXd&, VectorXd&)>& field) {
    const double before = bytes_in_use();
    kyfan::Solver solver(kyfan::variational(field), kyfan::orthant(n), VectorXd::Constant(n, start),
                         kyfan::Automatic{}, {.tolerance = 1e-8});
    VectorXd x;
    const double time = seconds_of([&] { x = solver.run().x; });
    const double vectors = (bytes_in_use() - before) / static_cast<double>(8 * n);
    VectorXd value(n);
    field(x, value);
    require(x.cwiseMin(value).lpNorm<Eigen::Infinity>() <= 1e-8);
    std::printf("%s, n = %ld: %ld evaluations, %.0f vectors, %.2f s\n", name, n, solver.evaluations(), vectors,
                time);
}

void oligopoly(Index n, unsigned seed) {
    Uniform uniform(seed);
    const Eigen::ArrayXd cost = uniform(n, 1, 1, 10);
    const Eigen::ArrayXd exponent = uniform(n, 1, 0.7, 1.3).cwiseInverse();
    only_the_field("oligopoly", n, 10, [&](const VectorXd& output, VectorXd& out) {
        const double total = output.sum();
        const double price = std::pow(1000 * static_cast<double>(n) / total, 1 / 1.1);
        out = cost + (5 * output.array()).pow(exponent) - price + price / (1.1 * total) * output.array();
    });
}

void cubic_chain(Index n) {
    const VectorXd offset = Uniform(1)(n, 1);
    only_the_field("cubic chain", n, 0, [&](const VectorXd& x, VectorXd& out) {
        out = offset.array() + 4 * x.array() + x.array().cube();
        out.head(n - 1) -= 2 * x.tail(n - 1);
        out.tail(n - 1) += x.head(n - 1);
    });
}

}  // namespace

int main() try {
    solve_again("market 2000", market(2000, 1));
    solve_again("hphard 1000", hphard(1000, 1));
    solve_again("obstacle 256", obstacle(256));
    growth();
    oligopoly(80'000, 1);
    oligopoly(100'000, 2);
    oligopoly(120'000, 3);
    cubic_chain(10'000'000);
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
}
