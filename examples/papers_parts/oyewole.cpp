// Oyewole, Jolaoso and Aremu, Examples 5.1 to 5.4.

#include <papers_parts/experiments.hpp>

namespace papers {
namespace {

using namespace kyfan;

/// The paper stops when ‖x⁺ − w‖² + ‖y − x‖² < 1e-4.
StoppingRule papers_rule() { return {Measure::prediction, 1e-2}; }

template <class Set>
void run_four_functions(Experiment& experiment, const Field& field, const Set& set, Random& random,
                        const PopovStep& step) {
    const Index n = set.dimension();
    const VectorXd start = project(set, VectorXd(random.uniform(n, 1, 0.5, 1.5) / static_cast<double>(n)));
    const GQK quadratic(random.uniform(n, 1, 1, 2).col(0).asDiagonal());
    const auto run_all = [&](const char* suffix, const StoppingRule& stop) {
        const auto run = [&](const char* name, const auto& phi) {
            experiment.run(label(name, ", n = ", n, suffix), variational(field), set, start,
                           InertialPopov(phi, step, ConstantInertia{1.0 / 3}), stop);
        };
        run("SED", SED{});
        run("GQK", quadratic);
        run("KLD", KLD{});
        run("ISD", ISD{});
    };
    if (n == 10) {  // the paper's rule stops far from the solution, so the figure shows longer runs
        experiment.run_reference(field, set, start);
        run_all(", run on", {Measure::prediction, 1e-8});
    }
    run_all("", papers_rule());
}

Experiment market_on_ball() {
    Experiment experiment{"oyewole-5.1", "A market on the nonnegative part of the unit ball", 5};
    for (const Index n : {10, 30, 50, 100}) {
        Random random(n);
        const Market market(random, n, 2);
        run_four_functions(experiment, market.field(), NonnegativeBall(n, 1.0), random, {0.24, 0.35});
    }
    return experiment;
}

Experiment simplex() {
    Experiment experiment{"oyewole-5.2", "The sum of (x + 1 + y)(y - x) on the simplex", 5};
    for (const Index n : {10, 30, 50, 100}) {
        Random random(n);
        run_four_functions(experiment, [](const VectorXd& x) -> VectorXd { return 2 * x.array() + 1; }, Simplex(n),
                           random, {0.5, 0.63});
    }
    return experiment;
}

Experiment sequence_space() {
    Experiment experiment{"oyewole-5.3", "F = (5 - |x|)x on the ball of radius 3 in l2", 7};
    constexpr Index n = 100;
    const Field field = [](const VectorXd& x) -> VectorXd { return (5 - x.norm()) * x; };
    const Ball ball(VectorXd::Zero(n), 3);
    const std::vector<VectorXd> starts{-2 * VectorXd::Unit(n, 0), VectorXd::Unit(n, 0), -1.5 * VectorXd::Unit(n, 0),
                                       VectorXd::Unit(n, 2) - 2 * VectorXd::Unit(n, 0)};
    experiment.run_reference(field, ball, starts[0]);
    for (int number = 1; const VectorXd& start : starts) {
        const auto run = [&](const char* setting, double inertia, double safety) {
            experiment.run(label("case ", number, ", ", setting), variational(field), ball, start,
                           InertialPopov(PopovStep{0.5, safety}, ConstantInertia{inertia}), papers_rule());
        };
        run("theta = 1/7", 1.0 / 7, 0.63);
        run("theta = 0", 0, 0.63);
        run("theta = 1/7, proved mu = 0.4", 1.0 / 7, 0.4);
        ++number;
    }
    return experiment;
}

Experiment interval() {
    Experiment experiment{"oyewole-5.4", "F = 2.5 - |x| on [-3, 3], which -2.5, 2.5 and 3 all solve", 9};
    const Field field = [](const VectorXd& x) -> VectorXd { return 2.5 - x.array().abs(); };
    const Box set(1, -3.0, 3.0);
    const StoppingRule stop(Measure::move, 1e-4);
    experiment.run_reference(field, set, VectorXd{{0.76}});
    for (const auto& [previous, first] : {std::pair{0.56, 0.76}, {0.91, 0.75}, {1.01, -1.76}, {1.56, 2.06}}) {
        const VectorXd start{{first}};
        experiment.run(label("Popov from ", first), variational(field), set, start,
                       InertialPopov(PopovStep{2.5, 0.35}, ConstantInertia{1.0 / 3}), stop);
        experiment.run(label("inertial subgradient from ", first), variational(field), set, start,
                       InertialSubgradient(decaying(0, 0.5, 1, 1.5), 1.0 / 3, PreviousPoint(VectorXd{{previous}})),
                       stop);
    }
    return experiment;
}

}  // namespace

std::vector<Experiment> oyewole() { return {market_on_ball(), simplex(), sequence_space(), interval()}; }

}  // namespace papers
