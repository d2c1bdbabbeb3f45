// "New algorithms for solving pseudo-monotone variational inequalities in Banach spaces", Examples 4.2 and 4.3.

#include <numeric>
#include <papers_parts/experiments.hpp>

namespace papers {
namespace {

using namespace kyfan;

Experiment root_and_sine() {
    Experiment experiment{"banach-4.2", "F = sqrt x + sin x on [0, 4] with T = arctan", 2};
    const Field field = [](const VectorXd& x) -> VectorXd { return x.array().sqrt() + x.array().sin(); };
    const MannHybrid method([](const VectorXd& x) { return x.array().atan(); }, ArmijoStep{1, 0.5, 0.9},
                            MannWeight{decaying(0.5, 1, 1, 2)});
    const Box set(1, 0.0, 4.0);
    experiment.run_reference(field, set, VectorXd{{4}});
    experiment.run("Mann hybrid, until x < 0.1", variational(field), set, VectorXd{{4}}, method,
                   [](const Progress<VectorXd>& now) { return now.x[0] < 0.1 ? Action::stop : Action::proceed; });
    return experiment;
}

Experiment volterra() {
    Experiment experiment{"banach-4.3", "A Volterra operator on a ball of L2[0, 1] with T = x/2", 3};
    for (const Index n : {100, 1000, 10'000}) {
        const double h = 1.0 / static_cast<double>(n);
        const WeightedSpace space(VectorXd::Constant(n, h));  // the midpoint rule
        const Field field = [&](const VectorXd& x) {
            VectorXd sums(n);
            std::partial_sum(x.begin(), x.end(), sums.begin());
            return VectorXd(std::exp(-space.squared_norm(x)) * h * (sums - x / 2));
        };
        const Ball ball(VectorXd::Zero(n), 2);
        const VectorXd start = VectorXd::LinSpaced(n, h / 2, 1 - h / 2).cwiseAbs2();
        const HalpernHybrid method([](const VectorXd& x) { return x / 2; }, start, ArmijoStep{3, 0.3, 0.9},
                                   AnchorWeight{decaying(0, 0.01, 1, 0.01)}, MannWeight{decaying(0.5, 1, 1, 2)});
        experiment.table.run(label("Halpern hybrid, ", n, " points"),
                             Solver(variational(field), ball, start, method, {}, space),
                             StoppingRule(Measure::move, 1e-6));
    }
    return experiment;
}

}  // namespace

std::vector<Experiment> banach() { return {root_and_sine(), volterra()}; }

}  // namespace papers
