#pragma once

#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

namespace test {

using Solved = kyfan::Result<VectorXd>;

inline VectorXd identity(const VectorXd& x) { return x; }

template <class Method>
auto solver_on_box(const Method& method, const Field& field, const kyfan::Box<>& set, const VectorXd& start,
                   const kyfan::Options& options = {}) {
    return kyfan::Solver(kyfan::variational(field), set, start, method, options);
}

/// Any method behind one type, so that the checks are compiled once.
using Runner = std::function<Solved(const Field&, const kyfan::Box<>&, const VectorXd&, const kyfan::Options&)>;

template <class Method>
Runner runner(const Method& method) {
    return
        [method](const Field& field, const kyfan::Box<>& set, const VectorXd& start,
                 const kyfan::Options& options) { return solver_on_box(method, field, set, start, options).run(); };
}

inline void check_solves(const Solved& result, const VectorXd& solution) {
    CAPTURE(result, solution);
    CHECK(result.converged());
    CHECK(error(result.x, solution) < 1e-8);
}

/// Where a method converges linearly. The line searches gain only as 1/k towards a boundary.
struct Reach {
    bool rotation = true;
    bool boundary = true;
    bool constant_field = true;
};

/// What every method owes its user with default parameters.
inline void check_defaults(const Runner& run, Reach reach = {}) {
    const Market market;
    const kyfan::Box<> roomy(5, -5, 5);
    for (const double unit : {1e-12, 1.0, 1e12}) {
        check_solves(run(linear(unit * (market.p + market.q), unit * market.offset), roomy, VectorXd::Ones(5), {}),
                     market.solution);
    }
    if (reach.boundary) {
        const Solved result = run(market.field(), {5, -0.5, 0.7}, VectorXd::Constant(5, 9), {});
        check_solves(result, vec(-0.5, 35.0 / 52, 0.5, -0.5, 0.2));
        CHECK(result.x.minCoeff() >= -0.5);
    }
    if (reach.constant_field) {
        check_solves(run([](const VectorXd&) { return vec(1, -1); }, {2, 0, 1}, vec(0.5, 0.5), {}), vec(0, 1));
    }
    if (reach.rotation) {
        check_solves(run(rotation, {2, -5, 5}, vec(1, 1), {}), vec(0, 0));
    }
    check_solves(run(entrywise([](double x) { return std::log(x); }), kyfan::orthant(1), vec(5), {}), vec(1));
    const Solved at_once = run(market.field(), roomy, market.solution, {});
    CHECK((at_once.converged() && at_once.iterations == 0 && at_once.x == market.solution));
    CHECK(run(entrywise([](double) { return not_a_number; }), roomy, VectorXd::Ones(5), {}).status ==
          kyfan::Status::non_finite);
    const Solved repelled =
        run(entrywise([](double x) { return -x; }), kyfan::whole_space(1), vec(1), {.max_iterations = 5000});
    CHECK((repelled.converged() ? error(repelled.x, vec(0)) < 1e-8 : repelled.x.allFinite()));
    CHECK(run(swirl, {3, -0.8, 0.8}, vec(9, 9, 9), {.max_iterations = 3}).x.lpNorm<Eigen::Infinity>() <= 0.8);
}

}  // namespace test
