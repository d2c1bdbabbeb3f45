#pragma once

#include <kyfan/newton/lemke.hpp>
#include <kyfan/newton/scaling.hpp>
#include <kyfan/stages/forward_step.hpp>

// Starts for where the user's own has failed, as it may without monotonicity. Each function takes the user's start
// in `at`, leaves the new one there, and says whether F is finite at it. Each `draw` gives another.

namespace kyfan::detail {

/// The solution of the problem linearised at the user's start.
template <class Scalar>
bool start_by_lemke(Problem<Scalar>& problem, int draw, Iterate<Scalar>& at) {
    const Conditions c(problem);
    Scaling<Scalar> scaling;
    scaling.reset(c.form);
    if (!c.evaluate(at) || !c.linearise(at, scaling.units().z)) {
        return false;
    }
    scaling.fit_to_terms(c, at);
    return Lemke<Scalar>(c, at, scaling.units(), draw).solve(c, scaling.units(), at.z) && c.evaluate(at);
}

/// Every other draw multiplies each variable by a factor, which keeps its sign and its order of magnitude. The
/// others add a move, which may cross zero. The distance cycles from a quarter of the variable's size to sixteen
/// times that.
template <class Scalar>
bool start_at_random(Problem<Scalar>& problem, int draw, Iterate<Scalar>& at) {
    const StandardForm<Scalar>& form = *problem.form;
    const auto direction = probe_direction<Scalar>(form.variables(), draw);
    const auto distance = static_cast<Scalar>(std::pow(4.0, draw / 2 % 4 - 1));
    for (Index i = 0; i < form.variables(); ++i) {
        const Scalar x = at.z[i];
        const Scalar uniform = 2 * direction[i] - std::copysign(Scalar(1), direction[i]);  // from −1 to 1
        Scalar moved = x != 0 && draw % 2 == 0 ? x * std::exp(std::sqrt(distance) * uniform)
                                               : x + distance * uniform * (x != 0 ? std::abs(x) : 1);
        moved = moved < form.lower(i) ? 2 * form.lower(i) - moved : moved;
        at.z[i] = moved > form.upper(i) ? 2 * form.upper(i) - moved : moved;
    }
    if (problem.system) {
        return Conditions(problem).evaluate(at);
    }
    return problem.project(at.z, at.z) && problem.evaluate(at.z, at.field);
}

}  // namespace kyfan::detail
