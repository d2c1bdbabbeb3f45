#pragma once

#include <kyfan/newton/newton_equations.hpp>
#include <kyfan/newton/scaling.hpp>

// The start of an interior point: a guess at the solution, and units in which that is of size one.

namespace kyfan::detail {

/// The geometric mean of the distances between two bounds, in units; 0 if there are none.
template <class Scalar>
Scalar usual_width(const Conditions<Scalar>& c, const Units<Scalar>& units) {
    return c.geometric_mean([&](Index i) {
        const Scalar width = (c.form.upper(i) - c.form.lower(i)) / c.level_unit(units, i);
        return width * std::sqrt(c.precision) < 1 ? width : 0;  // any wider is there only to be safe
    });
}

/// Solves the linearised problem with a quadratic penalty on moving in place of the inequalities, after
/// Mehrotra. `move` is workspace.
template <class Scalar>
void estimate_solution(const Conditions<Scalar>& c, const Damping<Scalar>& damping,
                       NewtonEquations<Scalar>& equations, Move<Scalar>& move, Scaling<Scalar>& scaling,
                       Iterate<Scalar>& at) {
    // A penalty resists less than a bound does, so the multipliers come out too small.
    constexpr Scalar marginal_margin = 4;
    // The solution is seldom much smaller than these shares of the given start, and of the usual distance between
    // two bounds.
    constexpr auto share_of_given = Scalar(0.125);
    constexpr auto share_of_width = Scalar(0.1);

    scaling.equilibrate(c, at);
    const Units<Scalar>& units = scaling.units();
    for (Index i = 0; i < c.size(); ++i) {
        const Scalar level = c.level(at, i);
        const Scalar shortfall = std::clamp(level, c.form.lower(i), c.form.upper(i)) - level;
        const Scalar weight = c.marginal_unit(units, i) / c.level_unit(units, i);
        equations.set_weights(c, i, weight, c.is_fixed(i) ? 0 : 1);
        equations.set_change(i, weight * shortfall - (c.is_fixed(i) ? 0 : c.marginal(at, i)));
    }
    if (!equations.factor(c, units, damping)) {
        return;
    }
    equations.solve(c, units, infinity<Scalar>, move);
    Scalar levels = 0;
    Scalar marginals = 0;
    for (Index i = 0; i < c.size(); ++i) {
        const Scalar level = std::max(std::abs(c.level(move, i)), share_of_given * std::abs(c.level(at, i)));
        const Scalar marginal = c.is_fixed(i) ? 0 : c.marginal(at, i) + c.marginal(move, i);
        levels += std::pow(level / c.level_unit(units, i), 2);
        marginals += std::pow(marginal / c.marginal_unit(units, i), 2);
    }
    levels = std::max(std::sqrt(c.mean(levels, c.size())), share_of_width * usual_width(c, units));
    marginals = marginal_margin * std::sqrt(c.mean(marginals, c.size()));
    if (levels > 0 && std::isfinite(levels + marginals)) {
        at.z += move.z;
        scaling.stretch(c, levels, marginals > 0 ? marginals : levels);
    }
}

/// Moves x to `margin` units inside its bounds and cones, or towards the middle. False if F is not finite
/// there.
template <class Scalar>
bool move_inside(const Conditions<Scalar>& c, const Units<Scalar>& units, Scalar margin, Iterate<Scalar>& at) {
    for (Index i = 0; i < c.variables(); ++i) {
        const Scalar room =
            std::min(margin * units.z[i], std::min(margin, Scalar(0.5)) * (c.form.upper(i) - c.form.lower(i)));
        at.z[i] = std::min(std::max(at.z[i], c.form.lower(i) + room), c.form.upper(i) - room);
    }
    for (const Cone<Scalar>& cone : c.form.cones()) {
        const Scalar room = margin * units.z[cone.start];
        cone.project(at.z);
        if (cone.is_ball()) {
            cone.of(at.z) -= std::min(room / cone.radius, margin / 2) * (cone.of(at.z) - cone.center);
        } else {
            at.z[cone.start] += room;
        }
    }
    return c.evaluate(at);
}

}  // namespace kyfan::detail
