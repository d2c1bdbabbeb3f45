#pragma once

#include <kyfan/newton/barrier.hpp>
#include <kyfan/newton/scaling.hpp>

namespace kyfan::detail {

/// Mehrotra's predictor–corrector method (1992), with Gondzio's correctors (1996), for a monotone F. It needs one
/// to four dozen factorisations, however degenerate or ill-conditioned the problem. A small proximal term on x and
/// y makes every system solvable, whatever the ranks of M and A. Near the end the active bounds are plain to see,
/// and the active-set method gives the exact answer. x stays strictly within its bounds, so F may be nonlinear.
template <class Scalar>
class InteriorPoint {
    using Step = typename Barrier<Scalar>::Step;

public:
    void resize(const StandardForm<Scalar>& form) {
        at_.resize(form);
        trial_.resize(form);
        best_.resize(form);
        move_.resize(form);
        scaling_.reset(form);
        equations_.resize(form);
        active_set_.resize(form);
        barrier_.resize(form);
    }

    /// False if F is not finite at the first interior point.
    bool begin(const Conditions<Scalar>& c, const Iterate<Scalar>& start) {
        resize(c.form);
        at_ = best_ = start;
        state_ = {.pivots = !c.affine && c.form.rows() == 0};
        if (!c.linearise(at_, units())) {
            scaling_.use_sizes(at_);
        } else if (starts_afresh(c)) {
            estimate_solution(c);
        } else {
            scaling_.fit_to_terms(c, at_);
        }
        return move_inside(c);
    }

    /// One iteration. False once the method has given up, or has no more to gain.
    bool step(const Conditions<Scalar>& c) {
        state_.improved = false;
        barrier_.set_weights(c, equations_);
        if (!c.linearise(at_, units())) {
            return false;
        }
        if (!equations_.factor(c, units(), damping()) || !find_direction(c)) {
            return stabilise();
        }
        if (!take_step(c)) {
            return false;
        }
        follow_multipliers(c);
        state_.path_error = keep_if_best(c, at_);
        if (state_.path_error < state_.finish_below) {
            state_.finish_below = state_.path_error / gain_between_finishes;
            finish(c);
        }
        return keeps_gaining(c);
    }

    [[nodiscard]] const Iterate<Scalar>& best() const { return best_; }
    /// Whether the last step changed it.
    [[nodiscard]] bool has_improved() const { return state_.improved; }
    /// Its residual, in the units of the start.
    [[nodiscard]] Scalar error() const { return state_.error; }
    /// Those units are too coarse to tell. Newton's method, which comes next, can.
    [[nodiscard]] bool is_at_rounding(const Conditions<Scalar>& /*c*/) const { return false; }

private:
    /// The path is quickest to follow from a start that is a little larger than the solution.
    static constexpr Scalar start_margin = 4;
    /// Where variables have two bounds, the solution is seldom much smaller than this share of their usual
    /// distance.
    static constexpr Scalar share_of_width = Scalar(0.1);
    /// The start of a nonlinear problem on a box carries the user's knowledge, so it moves only by this share of
    /// its units.
    static constexpr Scalar nonlinear_margin = Scalar(0.1);
    /// Steps that stay short while the equations are far from met show that the start was too small. It then grows.
    static constexpr int steps_before_restart = 8;
    static constexpr Scalar far_from_feasible = Scalar(1e-4);
    static constexpr Scalar restart_growth = 1000;
    static constexpr int most_restarts = 2;
    /// The method gives up after this many steps that do not halve the products and the infeasibility; sooner where
    /// it is so near that Newton's method can take over, or F is nonlinear and may not be monotone.
    static constexpr int patience = 30;
    static constexpr int nonlinear_patience = 15;
    static constexpr int late_patience = 5;
    static constexpr Scalar within_reach = Scalar(1e-6);
    static constexpr Scalar share_to_boundary = Scalar(0.998);
    /// A corrector costs a solve, so it is tried only on a short step, and aims a little further.
    static constexpr int most_correctors = 2;
    static constexpr Scalar long_enough = Scalar(0.5);
    static constexpr Scalar further_factor = Scalar(1.5);
    static constexpr Scalar further_length = Scalar(0.2);
    /// The predictor only chooses a target. The corrector's error must fall with the products, or the equations lag
    /// behind them. A solve that misses the last accuracy shows unstable factors.
    static constexpr Scalar predictor_accuracy = Scalar(1e-4);
    static constexpr Scalar first_corrector_accuracy = Scalar(1e-6);
    static constexpr Scalar last_corrector_accuracy = Scalar(1e-13);
    static constexpr Scalar accuracy_per_product = 10;
    static constexpr Scalar useless_accuracy = Scalar(0.1);
    /// The proximal term also keeps x from drifting along an unbounded set of solutions. It falls where refinement
    /// cannot take it out, and grows if factors fail. Below the second value, factors need pivoting.
    static constexpr Scalar first_regularisation = Scalar(1e-9);
    static constexpr Scalar least_without_pivoting = Scalar(5e-12);
    static constexpr Scalar least_regularisation = Scalar(1e-13);
    static constexpr Scalar most_regularisation = Scalar(1e-5);
    static constexpr Scalar regularisation_fall = 10;
    static constexpr Scalar regularisation_rise = 30;
    /// For a nonlinear F, the error in the equations may lag this far behind the products before a step is cut.
    static constexpr Scalar most_lag = 4;
    static constexpr int most_halvings = 14;
    /// A finish that fails costs a factorisation or more, so it waits until the active set is likely to be right.
    /// It is dropped at once if its first guess is wrong by more than the last value, in the units of the start.
    static constexpr Scalar first_finish = Scalar(1e-4);
    static constexpr Scalar gain_between_finishes = 32;
    static constexpr Scalar wild_guess = Scalar(1e-2);

    struct State {
        bool improved = false;
        bool pivots = false;
        Scalar error = infinity<Scalar>;
        Scalar path_error = infinity<Scalar>;  // the best point may have come from a finish
        Scalar regularisation = first_regularisation;
        Scalar regularisation_floor = least_regularisation;
        Scalar first_infeasibility = 0;
        /// Of the error in the equations, which each step would cut if they were linear.
        Scalar infeasible_share = 1;
        Scalar milestone = infinity<Scalar>;
        Scalar finish_below = first_finish;
        int slow_steps = 0;
        int restarts = 0;
    };

    [[nodiscard]] const Units<Scalar>& units() const { return scaling_.units(); }
    static bool is_fixed(const Conditions<Scalar>& c, Index i) { return Barrier<Scalar>::is_fixed(c, i); }
    static bool starts_afresh(const Conditions<Scalar>& c) { return c.affine || c.form.rows() > 0; }
    [[nodiscard]] Damping<Scalar> damping() const {
        return {0, state_.regularisation, !state_.pivots ? Definiteness::monotone : Definiteness::unknown};
    }

    /// Solves the problem with a quadratic penalty on moving in place of the inequalities. The sizes of that answer
    /// become the units.
    void estimate_solution(const Conditions<Scalar>& c) {
        scaling_.equilibrate(c, at_);
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar level = c.level(at_, i);
            const Scalar shortfall = std::clamp(level, c.form.lower(i), c.form.upper(i)) - level;
            const Scalar weight = c.marginal_unit(units(), i) / c.level_unit(units(), i);
            equations_.set_weights(c, i, weight, is_fixed(c, i) ? 0 : 1);
            equations_.set_change(i, weight * shortfall - (is_fixed(c, i) ? 0 : c.marginal(at_, i)));
        }
        if (!equations_.factor(c, units(), damping())) {
            return;
        }
        equations_.solve(c, units(), predictor_accuracy, move_);
        Scalar levels = 0;
        Scalar marginals = 0;
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar level = std::max(std::abs(c.level(move_, i)), std::abs(c.level(at_, i)) / 8);
            const Scalar marginal = is_fixed(c, i) ? 0 : c.marginal(at_, i) + c.marginal(move_, i);
            levels += std::pow(level / c.level_unit(units(), i), 2);
            marginals += std::pow(marginal / c.marginal_unit(units(), i), 2);
        }
        levels = start_margin * std::sqrt(c.mean(levels, c.size()));
        marginals = start_margin * std::sqrt(c.mean(marginals, c.size()));
        levels = std::max(levels, share_of_width * usual_width(c));
        if (levels > 0 && std::isfinite(levels + marginals)) {
            at_.z += move_.z;
            scaling_.stretch(c, levels, marginals > 0 ? marginals : levels);
        }
    }

    /// The geometric mean of the distances between two bounds, in units; 0 if there are none.
    [[nodiscard]] Scalar usual_width(const Conditions<Scalar>& c) const {
        Scalar exponents = 0;
        Index count = 0;
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar width = (c.form.upper(i) - c.form.lower(i)) / c.level_unit(units(), i);
            if (width > 0 && width * std::sqrt(c.precision) < 1) {  // any wider is there only to be safe
                exponents += static_cast<Scalar>(std::ilogb(width));
                ++count;
            }
        }
        return c.anywhere(count > 0) ? std::exp2(c.mean(exponents, count)) : 0;
    }

    bool move_inside(const Conditions<Scalar>& c) {
        const Scalar margin = starts_afresh(c) ? 1 : nonlinear_margin;
        for (Index i = 0; i < c.variables(); ++i) {
            const Scalar room = std::min(margin * units().z[i],
                                         std::min(margin, Scalar(0.5)) * (c.form.upper(i) - c.form.lower(i)));
            at_.z[i] = std::min(std::max(at_.z[i], c.form.lower(i) + room), c.form.upper(i) - room);
        }
        if (!c.evaluate(at_)) {
            return false;
        }
        barrier_.begin(c, at_, units(), margin);
        state_.error = c.residual(best_, units());
        state_.first_infeasibility = std::max(barrier_.infeasibility(c, at_, units(), {}), margin);
        state_.infeasible_share = 1;
        state_.milestone = infinity<Scalar>;
        return true;
    }

    /// `share` of the way to the boundary plus `more`, and at most a full step. With rows and an affine F, the
    /// multipliers may go further than x, or less far.
    [[nodiscard]] Step step_within(const Conditions<Scalar>& c, Scalar share, Scalar more = 0) const {
        const Step longest = barrier_.longest_step();
        const Step step{std::min(Scalar(1), share * longest.primal + more),
                        std::min(Scalar(1), share * longest.dual + more)};
        return c.affine && c.form.rows() > 0 ? step : Step{step.shorter(), step.shorter()};
    }

    /// False if the factors prove unstable.
    bool find_direction(const Conditions<Scalar>& c) {
        const auto solve = [&](Scalar accuracy) {
            return barrier_.find_direction(c, at_, units(), accuracy, equations_, move_);
        };
        const Scalar mean = barrier_.mean_product(c, {});
        barrier_.aim_at_zero();
        if (!(solve(predictor_accuracy) < useless_accuracy)) {
            return false;
        }
        const Step predictor = step_within(c, 1);
        const Scalar fall =
            std::clamp(barrier_.mean_product(c, predictor) / std::max(mean, tiniest<Scalar>), Scalar(0), Scalar(1));
        const Scalar target = mean * fall * fall * fall;
        // The second-order term of a predictor that is blocked early is far larger than any step will see.
        barrier_.aim_at_path(target, predictor.shorter() < long_enough ? predictor.shorter() : 1);
        const Scalar accuracy =
            std::clamp(accuracy_per_product * mean, last_corrector_accuracy, first_corrector_accuracy);
        const Scalar reached = solve(accuracy);
        if (!(reached < useless_accuracy)) {
            return false;
        }
        for (int round = 0; round < most_correctors && step_within(c, 1).shorter() < long_enough; ++round) {
            const Scalar before = step_within(c, 1).sum();
            barrier_.aim_further(target, step_within(c, further_factor, further_length));
            move_.z.swap(trial_.z);
            if (!(solve(accuracy) < useless_accuracy && step_within(c, 1).sum() > before)) {
                barrier_.undo_aim();
                move_.z.swap(trial_.z);
                break;
            }
        }
        if (reached > regularisation_fall * accuracy) {
            state_.regularisation =
                std::max(state_.regularisation_floor, state_.regularisation / regularisation_fall);
            state_.pivots = state_.pivots || state_.regularisation < least_without_pivoting;
        }
        return true;
    }

    /// After factors have failed. False if nothing is left to try.
    bool stabilise() {
        if (std::exchange(state_.pivots, true)) {
            state_.regularisation_floor = state_.regularisation *= regularisation_rise;
        }
        return state_.regularisation < most_regularisation;
    }

    bool take_step(const Conditions<Scalar>& c) {
        Step length = step_within(c, share_to_boundary);
        // Unequal lengths leave an error in the equations, as a nonlinear F does.
        const auto is_exact = [&] { return c.affine && length.primal == length.dual; };
        const Scalar before = is_exact() ? 0 : barrier_.infeasibility(c, at_, units(), {});
        const auto keeps_pace = [&] {
            return barrier_.infeasibility(c, trial_, units(), length) <=
                   std::max((1 - length.shorter() / 16) * before,
                            most_lag * state_.first_infeasibility * barrier_.mean_product(c, length));
        };
        for (int halvings = 0; halvings < most_halvings; ++halvings) {
            for (Index i = 0; i < c.size(); ++i) {
                trial_.z[i] = at_.z[i] + (c.is_row(i) ? length.dual : length.primal) * move_.z[i];
            }
            if (c.evaluate(trial_) && (is_exact() || keeps_pace())) {
                std::swap(at_, trial_);
                barrier_.take_step(length);
                state_.infeasible_share *= 1 - length.shorter();
                return true;
            }
            length.primal = length.dual = length.primal == length.dual ? length.primal / 2 : length.shorter();
        }
        return false;
    }

    /// Whether each entry of F has risen with its variable in the last step, as in a projection.
    [[nodiscard]] bool is_curved_throughout(const Conditions<Scalar>& c) const {
        const auto move = (at_.z - trial_.z).head(c.variables()).array();
        return ((at_.field - trial_.field).array() * move > 0 || move == 0).all();
    }

    /// Multipliers that outgrow their unit would be held back by the proximal term, so the unit grows with them.
    /// That raises the term on x, which is harmless only beside the curvature of F.
    void follow_multipliers(const Conditions<Scalar>& c) {
        const Index rows = c.form.rows();
        const Scalar size = rows == 0 ? 0
                                      : at_.z.tail(rows).cwiseQuotient(units().z.tail(rows)).norm() /
                                            std::sqrt(static_cast<Scalar>(rows));
        if (size > start_margin && is_curved_throughout(c)) {
            scaling_.stretch(c, 1, size);
            state_.error = c.residual(best_, units());
        }
    }

    Scalar keep_if_best(const Conditions<Scalar>& c, const Iterate<Scalar>& at) {
        const Scalar error = c.residual(at, units());
        if (error < state_.error) {
            best_ = at;
            state_.error = error;
            state_.improved = true;
        }
        return error;
    }

    void finish(const Conditions<Scalar>& c) {
        barrier_.guess(c, active_set_);
        const auto settles = [&](const Iterate<Scalar>& from, const Damping<Scalar>& added) {
            const Scalar merit = active_set_.solve(c, from, units(), added, c.precision, equations_, wild_guess);
            trial_.z = active_set_.solution();
            return std::isfinite(merit) && c.evaluate(trial_) && keep_if_best(c, trial_) == state_.error &&
                   merit == 0;
        };
        // The guess is right, but its equations may be too ill-conditioned for these factors.
        if (settles(at_, damping()) && c.affine && state_.error > c.rounding()) {
            settles(best_, {0, c.rounding(), Definiteness::unknown});
        }
    }

    bool keeps_gaining(const Conditions<Scalar>& c) {
        const Scalar distance = std::max(barrier_.mean_product(c, {}), state_.infeasible_share);
        state_.slow_steps = distance < state_.milestone / 2 ? 0 : state_.slow_steps + 1;
        state_.milestone = state_.slow_steps == 0 ? distance : state_.milestone;
        if (c.affine && state_.slow_steps == steps_before_restart && state_.infeasible_share > far_from_feasible &&
            state_.restarts++ < most_restarts) {
            scaling_.stretch(c, restart_growth, restart_growth);
            return move_inside(c);
        }
        // At a degenerate solution the error is the square root of the products, so they may go far below rounding.
        const bool path_goes_on = state_.improved || distance > c.precision * std::sqrt(c.precision);
        const int allowed =
            state_.path_error < within_reach ? late_patience : (c.affine ? patience : nonlinear_patience);
        return path_goes_on && state_.error > c.rounding() && state_.slow_steps < allowed;
    }

    Iterate<Scalar> at_, trial_, best_;
    Move<Scalar> move_;
    Scaling<Scalar> scaling_;
    NewtonEquations<Scalar> equations_;
    ActiveSet<Scalar> active_set_;
    Barrier<Scalar> barrier_;
    State state_;
};

}  // namespace kyfan::detail
