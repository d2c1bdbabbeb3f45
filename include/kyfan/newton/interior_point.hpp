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
        state_ = {};
        if (!c.linearise(at_, units())) {
            scaling_.use_sizes(at_);
        } else if (c.affine) {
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
        if (!equations_.factor(c, units(), damping(c)) || !find_direction(c)) {
            state_.regularisation *= regularisation_factor;
            return state_.regularisation < most_regularisation;
        }
        if (!take_step(c)) {
            return false;
        }
        if (const Scalar error = keep_if_best(c, at_); error < state_.finish_below) {
            state_.finish_below = error / gain_between_finishes;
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
    /// The start of a nonlinear problem carries the user's knowledge, so it moves only by this share of its units.
    static constexpr Scalar nonlinear_margin = Scalar(0.1);
    /// Steps that stay short while the equations are far from met show that the start was too small. It then grows.
    static constexpr int steps_before_restart = 8;
    static constexpr Scalar far_from_feasible = Scalar(1e-4);
    static constexpr Scalar restart_growth = 1000;
    static constexpr int most_restarts = 2;
    /// The method gives up after this many steps that do not halve the products and the infeasibility.
    static constexpr int patience = 15;
    static constexpr Scalar share_to_boundary = Scalar(0.995);
    /// A corrector costs a solve, so it is tried only on a short step, and aims a little further.
    static constexpr int most_correctors = 2;
    static constexpr Scalar long_enough = Scalar(0.8);
    /// The predictor only chooses a target. A solve that misses the last accuracy shows unstable factors.
    static constexpr Scalar predictor_accuracy = Scalar(1e-4);
    static constexpr Scalar corrector_accuracy = Scalar(1e-10);
    static constexpr Scalar useless_accuracy = Scalar(0.1);
    /// The proximal term also keeps x from drifting along an unbounded set of solutions. It grows if factors fail.
    static constexpr Scalar first_regularisation = Scalar(1e-9);
    static constexpr Scalar regularisation_factor = 30;
    static constexpr Scalar most_regularisation = Scalar(1e-5);
    /// For a nonlinear F, the error in the equations may lag this far behind the products before a step is cut.
    static constexpr Scalar most_lag = 4;
    static constexpr int most_halvings = 14;
    /// A finish that fails costs a few factorisations, so it waits until the active set is likely to be right.
    static constexpr Scalar first_finish = Scalar(1e-6);
    static constexpr Scalar gain_between_finishes = 64;

    struct State {
        bool improved = false;
        Scalar error = infinity<Scalar>;
        Scalar regularisation = first_regularisation;
        Scalar first_infeasibility = 0;
        Scalar infeasible_share =
            1;  // of the error in the equations, which each step would cut if they were linear
        Scalar milestone = infinity<Scalar>;
        Scalar finish_below = first_finish;
        int slow_steps = 0;
        int restarts = 0;
    };

    [[nodiscard]] const Units<Scalar>& units() const { return scaling_.units(); }
    static bool is_fixed(const Conditions<Scalar>& c, Index i) { return Barrier<Scalar>::is_fixed(c, i); }
    [[nodiscard]] Damping<Scalar> damping(const Conditions<Scalar>& c) const {
        return {0, state_.regularisation, c.affine ? Definiteness::monotone : Definiteness::unknown};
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
        if (!equations_.factor(c, units(), damping(c))) {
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
        if (levels > 0 && std::isfinite(levels + marginals)) {
            at_.z += move_.z;
            scaling_.stretch(c, levels, marginals > 0 ? marginals : levels);
        }
    }

    bool move_inside(const Conditions<Scalar>& c) {
        const Scalar margin = c.affine ? 1 : nonlinear_margin;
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
        state_.first_infeasibility = std::max(barrier_.infeasibility(c, at_, units(), 0), margin);
        state_.infeasible_share = 1;
        state_.milestone = infinity<Scalar>;
        return true;
    }

    /// False if the factors prove unstable.
    bool find_direction(const Conditions<Scalar>& c) {
        const auto solve = [&](Scalar accuracy) {
            return barrier_.find_direction(c, at_, units(), accuracy, equations_, move_) < useless_accuracy;
        };
        const Scalar mean = barrier_.mean_product(c, 0);
        barrier_.aim_at_zero();
        if (!solve(predictor_accuracy)) {
            return false;
        }
        const Scalar predicted = barrier_.mean_product(c, std::min(Scalar(1), barrier_.longest_step(c)));
        const Scalar target =
            predicted < mean ? mean * std::pow(std::max(Scalar(0), predicted) / mean, Scalar(3)) : mean;
        barrier_.aim_at_path(target);
        if (!solve(corrector_accuracy)) {
            return false;
        }
        Scalar length = barrier_.longest_step(c);
        for (int round = 0; round < most_correctors && length < long_enough; ++round) {
            barrier_.aim_further(target, std::min(Scalar(1), Scalar(1.5) * length + (1 - long_enough)));
            move_.z.swap(trial_.z);
            const Scalar before = std::exchange(length, solve(corrector_accuracy) ? barrier_.longest_step(c) : 0);
            if (!(length > before)) {
                barrier_.undo_aim();
                move_.z.swap(trial_.z);
                break;
            }
        }
        return true;
    }

    bool take_step(const Conditions<Scalar>& c) {
        const Scalar before = c.affine ? 0 : barrier_.infeasibility(c, at_, units(), 0);
        const auto keeps_pace = [&](Scalar length) {
            return barrier_.infeasibility(c, trial_, units(), length) <=
                   std::max((1 - length / 16) * before,
                            most_lag * state_.first_infeasibility * barrier_.mean_product(c, length));
        };
        Scalar length = std::min(Scalar(1), share_to_boundary * barrier_.longest_step(c));
        for (int halvings = 0; halvings < most_halvings; ++halvings, length /= 2) {
            trial_.z = at_.z + length * move_.z;
            if (c.evaluate(trial_) && (c.affine || keeps_pace(length))) {
                std::swap(at_, trial_);
                barrier_.take_step(length);
                state_.infeasible_share *= 1 - length;
                return true;
            }
        }
        return false;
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
        if (std::isfinite(active_set_.solve(c, at_, units(), damping(c), c.precision, equations_))) {
            trial_.z = active_set_.solution();
            if (c.evaluate(trial_)) {
                keep_if_best(c, trial_);
            }
        }
    }

    bool keeps_gaining(const Conditions<Scalar>& c) {
        const Scalar distance = std::max(barrier_.mean_product(c, 0), state_.infeasible_share);
        state_.slow_steps = distance < state_.milestone / 2 ? 0 : state_.slow_steps + 1;
        state_.milestone = state_.slow_steps == 0 ? distance : state_.milestone;
        if (c.affine && state_.slow_steps == steps_before_restart && state_.infeasible_share > far_from_feasible &&
            state_.restarts++ < most_restarts) {
            scaling_.stretch(c, restart_growth, restart_growth);
            return move_inside(c);
        }
        // At a degenerate solution the error is the square root of the products, so they may go far below rounding.
        const bool path_goes_on = state_.improved || distance > c.precision * std::sqrt(c.precision);
        return path_goes_on && state_.error > c.rounding() && state_.slow_steps < patience;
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
