#pragma once

#include <kyfan/linalg/probe.hpp>
#include <kyfan/problem/problem.hpp>

// What the stages without a Jacobian share. They see F and C by values and projections alone, and measure
// coordinate i in `Problem::units[i]`, which are alike within each block of C.

namespace kyfan::detail {

/// A point of C, and F there.
template <class Scalar>
struct FieldPoint {
    VectorX<Scalar> x, field;

    void resize(Index size) {
        x.resize(size);
        field.resize(size);
    }

    void copy(const FieldPoint& other) {
        assign(x, other.x);
        assign(field, other.field);
    }

    /// Moves to the projection of the target, or with a step to its prox. False if F is not finite there.
    template <class Target>
    bool move(Problem<Scalar>& problem, const Target& target, Scalar prox_step = 0) {
        problem.check_deadline();
        return problem.project(target, x, prox_step) && problem.evaluate(x, field);
    }

    /// The same for the point of another stage, which need not lie in C.
    bool start_at(Problem<Scalar>& problem, const Iterate<Scalar>& start) {
        resize(problem.variables());
        field = start.field;
        const auto given = start.z.head(x.size());
        return problem.project(given, x) && (!problem.anywhere(x != given) || problem.evaluate(x, field));
    }

    void write_to(Iterate<Scalar>& out) const {
        assign(out.z.head(x.size()), x);
        assign(out.field, field);
    }
};

/// The step length of each coordinate.
template <class Scalar>
auto steps_of(const Problem<Scalar>& problem) {
    return problem.step * problem.units.cwiseAbs2();
}

/// The maximum norm of a move, in the units.
template <class Scalar>
Scalar length_in_units(const Problem<Scalar>& problem, const auto& move) {
    return problem.space.max_norm(move.cwiseQuotient(problem.units));
}

/// Writes P_C(x − steps·F(x)) to `image`, and returns the length of that move for each unit of step size. It is
/// zero only at a solution, and infinite if the step fails.
template <class Scalar>
Scalar forward_step(Problem<Scalar>& problem, const FieldPoint<Scalar>& at, VectorX<Scalar>& image) {
    if (!problem.project(at.x - steps_of(problem).cwiseProduct(at.field), image, problem.step)) {
        return infinity<Scalar>;
    }
    // A point so large that the step rounds away has no merit on that account.
    const auto length = (image - at.x).array().abs() + problem.precision * at.x.array().abs();
    return problem.space.norm(length / problem.units.array()) / problem.step;
}

/// Unless the problem has a step already, sets it to half of 1/L, by one short move. `spare` is overwritten.
template <class Scalar>
void measure_step(Problem<Scalar>& problem, const FieldPoint<Scalar>& at, FieldPoint<Scalar>& spare) {
    if (problem.step > 0) {
        return;
    }
    const auto& space = problem.space;
    const Scalar size = space.max_norm(at.field);
    // With no slope to be seen, a step crosses a distance like that of x itself.
    Scalar inverse_slope = size > tiniest<Scalar> ? std::max(Scalar(1), space.max_norm(at.x)) / size : 1;
    if (spare.move(problem, at.x - std::cbrt(problem.precision) * inverse_slope * at.field)) {
        const auto [move, change, whole] = space.norms(spare.x - at.x, spare.field - at.field, at.field);
        constexpr Scalar least_visible = 64;  // times the noise in F
        inverse_slope = move > 0 && change > least_visible * problem.noise * whole ? move / change : inverse_slope;
    }
    problem.units.setOnes(at.x.size());
    problem.step = inverse_slope / 2;
}

}  // namespace kyfan::detail
