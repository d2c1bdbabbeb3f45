// The plain solve beside the textbook extragradient loop, and the README's figure.

#include <families.hpp>
#include <kyfan/kyfan.hpp>
#include <ratios.hpp>
#include <support/gnuplot.hpp>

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

/// F is given as a function, so that an evaluation is the same work for every method.
void draw_convergence() {
    const Dense problem = bench::hphard(1000, 1);
    const auto f = kyfan::variational([&](const VectorXd& x) { return problem.matrix * x + problem.offset; });
    const VectorXd start = VectorXd::Zero(problem.offset.size());
    const kyfan::Options options{.tolerance = problem.tolerance()};
    kyfan::Comparison table;
    table.run("the plain solve",
              kyfan::Solver(f, kyfan::orthant(start.size()), start, kyfan::Automatic{}, options));
    table.run("adaptive golden ratio",
              kyfan::Solver(f, kyfan::orthant(start.size()), start, kyfan::AdaptiveGoldenRatio{}, options));
    table.run("inertial Popov",
              kyfan::Solver(f, kyfan::orthant(start.size()), start, kyfan::InertialPopov{}, options));
    table.run("extragradient",
              kyfan::Solver(f, kyfan::orthant(start.size()), start, kyfan::Extragradient{}, options));
    std::cout << table << '\n';

    std::ostringstream curves;
    std::ostringstream points;
    for (const auto& row : table.rows()) {
        curves << "'-' with lines linewidth 2 title '" << row.name << "', ";
        for (const auto& point : row.trace.rows()) {
            points << std::max<std::int64_t>(point.evaluations, 1) << ' ' << point.residual << '\n';
        }
        points << "e\n";
    }
    example::draw("convergence.png",
                  "set title 'A complementarity problem in 1000 variables (hphard), given only F'\n"
                  "set logscale xy\nset format y '%.0e'\nset grid\nset key bottom left Left reverse\n"
                  "set xlabel 'evaluations of F'\nset ylabel 'residual'\nplot " +
                      curves.str() + '\n' + points.str());
}

}  // namespace

int main(int argc, char** argv) try {
    draw_convergence();
    add_family("market", bench::market, 200);
    add_family("market", bench::market, 2000);
    add_family("hphard", bench::hphard, 1000);
    return bench::run_all(argc, argv, "kyfan");
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
