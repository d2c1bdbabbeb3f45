// The plain solve beside the textbook extragradient loop.

#include <families.hpp>
#include <kyfan/kyfan.hpp>
#include <ratios.hpp>

namespace {

using bench::MatrixXd;
using bench::VectorXd;
using Dense = bench::Complementarity<MatrixXd>;

/// The textbook loop is given its Lipschitz constant, outside the timing.
struct Instance : Dense {
    explicit Instance(Dense problem) : Dense(std::move(problem)) {
        VectorXd direction = VectorXd::Ones(offset.size());
        for (int power = 0; power < 200; ++power) {
            direction = matrix.transpose() * (matrix * direction.normalized());
        }
        lipschitz = std::sqrt(direction.norm());
    }
    double lipschitz;
};

VectorXd textbook(const Instance& problem) {
    const double step = 0.9 / problem.lipschitz;
    const double tolerance = problem.tolerance();
    VectorXd x = VectorXd::Zero(problem.offset.size());
    VectorXd field = problem.offset;
    VectorXd predictor = x;
    while (x.cwiseMin(field).lpNorm<Eigen::Infinity>() > tolerance) {
        predictor = (x - step * field).cwiseMax(0);
        field.noalias() = problem.offset + problem.matrix * predictor;
        x = (x - step * field).cwiseMax(0);
        field.noalias() = problem.offset + problem.matrix * x;
    }
    return x;
}

VectorXd plain_solve(const Instance& problem) {
    const auto f = kyfan::affine(problem.matrix, problem.offset);
    return kyfan::solve(f, kyfan::orthant(f.dimension()), {.tolerance = problem.tolerance()}).x;
}

void add_family(const std::string& name, Dense (*make)(Eigen::Index, unsigned), Eigen::Index n) {
    for (const unsigned seed : {1U, 2U, 3U}) {
        const auto data = bench::lazy([=] { return Instance(make(n, seed)); });
        const std::string work = name + " " + std::to_string(n) + " seed " + std::to_string(seed);
        bench::add(work, "kyfan", data, plain_solve, std::mem_fn(&Instance::solved_by));
        bench::add(work, "textbook", data, textbook, std::mem_fn(&Instance::solved_by));
    }
}

}  // namespace

int main(int argc, char** argv) {
    add_family("market", bench::market, 200);
    add_family("market", bench::market, 2000);
    add_family("hphard", bench::hphard, 1000);
    return bench::run_all(argc, argv, "kyfan");
}
