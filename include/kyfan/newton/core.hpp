#pragma once

#include <kyfan/newton/interior_point.hpp>
#include <kyfan/newton/new_starts.hpp>
#include <kyfan/newton/semismooth_newton.hpp>
#include <optional>

namespace kyfan::detail {

/// The ways to solve a problem. All but the last two are run by `NewtonCore`; solve/routes.hpp says when.
enum class SolveRoute {
    sweeps,              ///< For an affine F: projected Gauss–Seidel with multigrid, while it gains.
    active_set,          ///< For an affine F: the active-set method, while it gains.
    newton_by_sweeps,    ///< Semismooth Newton, with sweeps on each linearised problem.
    newton,              ///< Semismooth Newton, with factorisations.
    interior_point,      ///< The proximal interior point.
    newton_after_lemke,  ///< Semismooth Newton, from Lemke's answer to the linearised problem.
    newton_from_afar,    ///< Semismooth Newton, from a point drawn around the user's start.
    first_order_trial,   ///< The matrix-free steps, while they gain faster than Newton's method would.
    matrix_free          ///< The matrix-free steps, to the end.
};

/// Runs one method after another on a problem in standard form. Each begins at the user's start, unless an earlier
/// one has come much nearer to a solution, so a method that fails hands on no spoilt point.
template <class Scalar>
class NewtonCore {
public:
    /// Takes all memory now, so that only Lemke's method allocates.
    void reserve(const StandardForm<Scalar>& form);

    /// Sets the user's start, where F is `field`. If `warm`, the multipliers of the last best point stay.
    void pose(const Conditions<Scalar>& c, In<Scalar> x, In<Scalar> field, bool warm);
    /// Takes a point that was found by other means as the next start, if it deserves that.
    void offer(const Conditions<Scalar>& c, In<Scalar> x, In<Scalar> field);

    /// False if the route cannot begin. Each `attempt` at a route that draws its start draws another.
    bool begin(const Conditions<Scalar>& c, SolveRoute route, int attempt);
    /// One iteration. False when the route has ended.
    bool step(const Conditions<Scalar>& c);

    /// The best point of the present route.
    [[nodiscard]] const Iterate<Scalar>& best() const;
    /// Whether the last step has made it worth a convergence test.
    [[nodiscard]] bool has_candidate() const { return has_candidate_; }
    /// Whether it is so accurate that it may pass.
    [[nodiscard]] bool may_pass() const { return may_pass_; }
    /// Whether rounding allows no better, so that neither more steps nor another start are of any use.
    [[nodiscard]] bool is_at_rounding() const { return at_rounding_; }
    /// Where the next route would begin.
    [[nodiscard]] const Iterate<Scalar>& start() const { return start_; }
    /// The better of that point and the best of the present route; null unless it is far nearer to a solution than
    /// the user's start.
    [[nodiscard]] const Iterate<Scalar>* progress(const Conditions<Scalar>& c) const {
        const Iterate<Scalar>& better = c.residual(best()) < start_residual_ ? best() : start_;
        return honest_gain * c.residual(better) < given_residual_ ? &better : nullptr;
    }
    /// Whether a point meets the rows as well as a projection would.
    [[nodiscard]] bool meets_rows(const Conditions<Scalar>& c, const Iterate<Scalar>& point);

private:
    /// A nonlinear problem may have a small residual far from any solution, so a new start must gain this much.
    static constexpr Scalar honest_gain = 1000;
    /// Sweeps or guesses that gain less than this in a batch have met a problem that does not suit them.
    static constexpr Scalar least_batch_gain = 4;
    /// The default test wants about two thirds of the digits that there are, so a point with fewer is not shown it
    /// unless its method can do no better.
    static constexpr Scalar share_of_digits = Scalar(0.7);
    static constexpr Scalar last_share_of_digits = Scalar(0.5);

    [[nodiscard]] bool works_on_start() const {
        return route_ == SolveRoute::sweeps || route_ == SolveRoute::active_set;
    }
    template <class Method>
    bool step_by(const Conditions<Scalar>& c, Method& method);
    [[nodiscard]] bool has_grown(const Conditions<Scalar>& c, const Iterate<Scalar>& point) const {
        const auto size = [&](const VectorX<Scalar>& z) {
            return c.largest([&](Index i) { return c.is_row(i) ? 0 : z[i]; });
        };
        return size(point.z) > 2 * size(given_);
    }
    bool improve_start(const Conditions<Scalar>& c);
    bool solve_by_active_set(const Conditions<Scalar>& c);
    void hand_on(const Conditions<Scalar>& c, const Iterate<Scalar>& point, Scalar scaled_gain = 1);

    SolveRoute route_ = SolveRoute::sweeps;
    bool untested_ = false;  // the best point has changed since the last candidate
    bool has_candidate_ = false;
    bool may_pass_ = false;
    bool was_accurate_ = false;
    bool at_rounding_ = false;
    bool newton_is_spent_ = false;  // it has given up, and no other route has found it a new start
    VectorX<Scalar> given_;         // the unknowns at the user's start
    Iterate<Scalar> start_, trial_;
    Scalar given_residual_ = 0;
    Scalar start_residual_ = 0;
    Scalar least_residual_ = 0;  // of the candidates
    Scaling<Scalar> scaling_;
    NewtonEquations<Scalar> equations_;
    ActiveSet<Scalar> active_set_;
    std::optional<SemismoothNewton<Scalar>> newton_;
    std::optional<InteriorPoint<Scalar>> interior_point_;
};

template <class Scalar>
void NewtonCore<Scalar>::reserve(const StandardForm<Scalar>& form) {
    trial_.resize(form);
    scaling_.reset(form);
    equations_.resize(form);
    active_set_.resize(form);
    newton_.emplace().resize(form);
    interior_point_.emplace().resize(form);
}

template <class Scalar>
void NewtonCore<Scalar>::pose(const Conditions<Scalar>& c, In<Scalar> x, In<Scalar> field, bool warm) {
    given_.resize(c.size());
    for (Index i = 0; i < c.size(); ++i) {
        given_[i] = c.is_row(i) ? (warm ? best().z[i] : 0) : x[i];
    }
    start_.z = given_;
    start_.field = field;
    c.complete(start_);
    given_residual_ = start_residual_ = least_residual_ = c.residual(start_);
    at_rounding_ = newton_is_spent_ = false;
    route_ = SolveRoute::sweeps;
}

template <class Scalar>
void NewtonCore<Scalar>::offer(const Conditions<Scalar>& c, In<Scalar> x, In<Scalar> field) {
    trial_.z = start_.z;
    trial_.z.head(c.variables()) = x;
    trial_.field = field;
    c.complete(trial_);
    hand_on(c, trial_);
}

/// The gain may also be one in fitted units. In the user's, the rounding of a stiff F can hide most of it.
template <class Scalar>
void NewtonCore<Scalar>::hand_on(const Conditions<Scalar>& c, const Iterate<Scalar>& point, Scalar scaled_gain) {
    const Scalar needed = c.affine || scaled_gain > honest_gain ? 1 : honest_gain;
    if (const Scalar residual = c.residual(point); needed * residual < start_residual_) {
        start_ = point;
        start_residual_ = residual;
        newton_is_spent_ = false;
    }
}

template <class Scalar>
bool NewtonCore<Scalar>::begin(const Conditions<Scalar>& c, SolveRoute route, int attempt) {
    if (route == SolveRoute::newton && newton_is_spent_) {
        return false;
    }
    const bool has_own_start = route == SolveRoute::newton_after_lemke || route == SolveRoute::newton_from_afar;
    // Newton's method may find a start accurate that the route before could not judge.
    untested_ = has_own_start || (route == SolveRoute::newton && start_residual_ < given_residual_);
    if (has_own_start) {
        trial_.z = given_;
        if (!(route == SolveRoute::newton_after_lemke ? start_by_lemke(c, attempt, trial_)
                                                      : start_at_random(c, attempt, trial_))) {
            return false;
        }
    }
    route_ = route;
    was_accurate_ = false;
    if (works_on_start()) {
        const auto x = start_.z.head(c.variables());
        return c.field.linearise(x, start_.field, x) && (route != SolveRoute::sweeps || c.system.begin_sweeps());
    }
    if (route == SolveRoute::interior_point) {
        return (interior_point_ ? *interior_point_ : interior_point_.emplace()).begin(c, start_);
    }
    (newton_ ? *newton_ : newton_.emplace())
        .begin(c, has_own_start ? trial_ : start_,
               route == SolveRoute::newton_by_sweeps ? InnerSolver::sweeps : InnerSolver::factorisations);
    return true;
}

template <class Scalar>
bool NewtonCore<Scalar>::step(const Conditions<Scalar>& c) {
    if (works_on_start()) {
        return improve_start(c);
    }
    return route_ == SolveRoute::interior_point ? step_by(c, *interior_point_) : step_by(c, *newton_);
}

template <class Scalar>
const Iterate<Scalar>& NewtonCore<Scalar>::best() const {
    if (works_on_start()) {
        return start_;
    }
    return route_ == SolveRoute::interior_point ? interior_point_->best() : newton_->best();
}

template <class Scalar>
template <class Method>
bool NewtonCore<Scalar>::step_by(const Conditions<Scalar>& c, Method& method) {
    const bool goes_on = method.step(c);
    untested_ = untested_ || method.has_improved();
    const Scalar residual = c.residual(method.best());
    // A point that has run away has a small error beside its terms too, but its residual is no better for it.
    const bool has_gained = residual < given_residual_ / 2;
    const bool is_accurate =
        method.error() < std::pow(c.precision, goes_on ? share_of_digits : last_share_of_digits) &&
        (has_gained || !has_grown(c, method.best()));
    // The rows are worth another step, which brings them to rounding.
    const bool cannot_wait = std::exchange(was_accurate_, is_accurate) || !goes_on || method.is_at_rounding(c);
    may_pass_ = residual <= c.tolerance || (is_accurate && (cannot_wait || meets_rows(c, method.best())));
    // A point that breaks the rows is of no use until it is the answer.
    const bool is_record = residual < least_residual_ &&
                           (c.form.rows() == 0 || !goes_on ||
                            (!c.affine && route_ != SolveRoute::interior_point && meets_rows(c, method.best())));
    // Beside a pole of F the terms are so large that any error looks like rounding.
    const bool is_near = c.affine ? has_gained : honest_gain * residual < given_residual_;
    const bool is_at_rounding = is_near && method.is_at_rounding(c) && (c.affine || !goes_on);
    // The test asks less of a point that is known to be final, so it is shown that one again.
    untested_ = std::exchange(at_rounding_, is_at_rounding) != is_at_rounding || untested_;
    has_candidate_ = untested_ && (may_pass_ || is_record);
    if (has_candidate_) {
        untested_ = false;
        least_residual_ = std::min(least_residual_, residual);
    }
    if (!goes_on) {
        hand_on(c, method.best(), route_ == SolveRoute::interior_point ? interior_point_->gain() : 1);
        newton_is_spent_ = newton_is_spent_ || route_ == SolveRoute::newton;
    }
    return goes_on;
}

/// An affine problem is its own linearisation, so its inner solvers need no Newton's method around them.
template <class Scalar>
bool NewtonCore<Scalar>::improve_start(const Conditions<Scalar>& c) {
    const Scalar before = start_residual_;
    if (route_ == SolveRoute::sweeps) {
        trial_.z = start_.z;
        c.system.sweep(c.form, start_.field, c.tolerance, trial_.z);
    }
    if ((route_ == SolveRoute::sweeps || solve_by_active_set(c)) && c.evaluate(trial_)) {
        hand_on(c, trial_);
    }
    has_candidate_ = start_residual_ < before;
    may_pass_ = has_candidate_ && route_ == SolveRoute::active_set;
    least_residual_ = start_residual_;
    return least_batch_gain * start_residual_ < before;
}

/// False unless the guesses settle.
template <class Scalar>
bool NewtonCore<Scalar>::solve_by_active_set(const Conditions<Scalar>& c) {
    scaling_.reset(c.form);
    equations_.resize(c.form);
    active_set_.resize(c.form);
    scaling_.fit_to_terms(c, start_);
    active_set_.guess(c, start_, scaling_.units());
    const Damping<Scalar> damping{0, c.system.least_regularisation(), Definiteness::monotone};
    const Scalar error = active_set_.solve(c, start_, scaling_.units(), damping, c.precision, equations_);
    trial_.z = active_set_.solution();
    return error < std::sqrt(c.precision);
}

template <class Scalar>
bool NewtonCore<Scalar>::meets_rows(const Conditions<Scalar>& c, const Iterate<Scalar>& point) {
    if (c.form.rows() == 0) {
        return true;
    }
    trial_.z = point.z.cwiseAbs();
    trial_.g.setZero(c.size());
    c.form.add_absolute_coupling(trial_.z, trial_.g);
    for (Index i = c.variables(); i < c.size(); ++i) {
        const Scalar level = c.level(point, i);
        if (std::max(c.form.lower(i) - level, level - c.form.upper(i)) > 8 * c.precision * trial_.g[i]) {
            return false;
        }
    }
    return true;
}

#ifdef KYFAN_COMPILED
extern template class NewtonCore<double>;
#endif

}  // namespace kyfan::detail
