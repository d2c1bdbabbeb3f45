#pragma once

#include <kyfan/newton/active_set.hpp>

namespace kyfan::detail {

/// The slacks and multipliers of an interior-point method: one pair for each finite bound on a level that is not
/// fixed. It writes their part of the Newton equations, and keeps them positive. The central path is weighted by
/// the products at the start, so that it does not depend on the units.
template <class Scalar>
class Barrier {
public:
    /// The lengths of a step, for x and the slacks, and for the multipliers.
    struct Step {
        Scalar primal = 0;
        Scalar dual = 0;

        [[nodiscard]] Scalar shorter() const { return std::min(primal, dual); }
        [[nodiscard]] Scalar sum() const { return primal + dual; }
    };

    void resize(const StandardForm<Scalar>& form) {
        bounds_.reserve(static_cast<std::size_t>(2 * form.size()));
        saved_.reserve(bounds_.capacity());
        sums_.resize(form.size());
    }

    static bool is_fixed(const Conditions<Scalar>& c, Index i) { return c.form.lower(i) == c.form.upper(i); }

    /// x must be strictly within its bounds. The slack of a row starts at `margin` units or more, met or not.
    void begin(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units, Scalar margin) {
        bounds_.clear();
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar unit = c.level_unit(units, i);
            for (Bound bound : {Bound{i, 1, c.form.lower(i)}, Bound{i, -1, c.form.upper(i)}}) {
                // A bound that is out of reach of rounding stands for infinity.
                if (const Scalar room = bound.room(c, at); !is_fixed(c, i) && room * c.precision < unit) {
                    bound.slack = std::max(room, (c.is_row(i) ? margin : c.precision) * unit);
                    bound.weight = margin * unit * c.marginal_unit(units, i);
                    bound.per_weight = 1 / bound.weight;
                    bound.multiplier =
                        bound.weight / bound.slack + std::max(Scalar(0), bound.sign * c.marginal(at, i));
                    bounds_.push_back(bound);
                }
            }
        }
    }

    void set_weights(const Conditions<Scalar>& c, NewtonEquations<Scalar>& equations) {
        sums_.setZero();
        for (Bound& bound : bounds_) {
            bound.per_slack = 1 / bound.slack;
            bound.per_multiplier = 1 / bound.multiplier;
            sums_[bound.level] += bound.multiplier * bound.per_slack;
        }
        for (Index i = 0; i < c.size(); ++i) {
            equations.set_weights(c, i, is_fixed(c, i) ? 1 : sums_[i], is_fixed(c, i) ? 0 : 1);
        }
    }

    // Each of these sets the products of slack and multiplier that the next direction aims at.

    void aim_at_zero() {
        for (Bound& bound : bounds_) {
            bound.aim = 0;
        }
    }

    /// Mehrotra's corrector, which makes up for the share `trust` of the second-order term of the present
    /// direction.
    void aim_at_path(Scalar mean, Scalar trust) {
        for (Bound& bound : bounds_) {
            bound.aim = mean * bound.weight - trust * bound.slack_move * bound.multiplier_move;
        }
    }

    /// Gondzio's corrector, which brings the products that would stop a step of this length back near the path.
    void aim_further(Scalar mean, Step length) {
        saved_ = bounds_;
        saved_longest_ = longest_;
        for (Bound& bound : bounds_) {
            const Scalar on_path = mean * bound.weight;
            const Scalar product = bound.product_after(length);
            bound.aim += std::max(std::clamp(product, on_path / path_width, on_path * path_width) - product,
                                  -on_path * path_width);
        }
    }

    /// Goes back to the direction before `aim_further`.
    void undo_aim() {
        bounds_.swap(saved_);
        longest_ = saved_longest_;
    }

    /// Finds the Newton direction towards those products, and returns the accuracy of the linear solve.
    Scalar find_direction(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units,
                          Scalar accuracy, NewtonEquations<Scalar>& equations, Move<Scalar>& move) {
        sums_.setZero();
        for (Bound& bound : bounds_) {
            bound.slack_move = c.is_row(bound.level) ? bound.room(c, at) - bound.slack : 0;
            bound.multiplier_move =
                (bound.aim - bound.multiplier * bound.slack_move) * bound.per_slack - bound.multiplier;
            sums_[bound.level] += bound.sign * (bound.multiplier + bound.multiplier_move);
        }
        for (Index i = 0; i < c.size(); ++i) {
            equations.set_change(i,
                                 is_fixed(c, i) ? c.form.lower(i) - c.level(at, i) : sums_[i] - c.marginal(at, i));
        }
        const Scalar reached = equations.solve(c, units, accuracy, move);
        Scalar slack_fall = tiniest<Scalar>;
        Scalar multiplier_fall = tiniest<Scalar>;
        for (Bound& bound : bounds_) {
            const Scalar away = bound.sign * c.level(move, bound.level);
            bound.slack_move += away;
            bound.multiplier_move -= bound.multiplier * bound.per_slack * away;
            slack_fall = std::max(slack_fall, -bound.slack_move * bound.per_slack);
            multiplier_fall = std::max(multiplier_fall, -bound.multiplier_move * bound.per_multiplier);
        }
        longest_ = {1 / c.system.max_across(slack_fall), 1 / c.system.max_across(multiplier_fall)};
        return reached;
    }

    /// The step at which a slack or a multiplier would reach zero.
    [[nodiscard]] Step longest_step() const { return longest_; }

    /// The mean of the weighted products after a step of this length.
    [[nodiscard]] Scalar mean_product(const Conditions<Scalar>& c, Step length) const {
        Scalar sum = 0;
        for (const Bound& bound : bounds_) {
            sum += bound.product_after(length) * bound.per_weight;
        }
        return c.mean(sum, std::ssize(bounds_));
    }

    /// The largest error in the equations, at the point that a step of this length leads to.
    Scalar infeasibility(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units,
                         Step length) {
        sums_.setZero();
        Scalar of_slacks = 0;
        for (const Bound& bound : bounds_) {
            sums_[bound.level] += bound.sign * (bound.multiplier + length.dual * bound.multiplier_move);
            const Scalar miss = bound.room(c, at) - bound.slack - length.primal * bound.slack_move;
            of_slacks =
                std::max(of_slacks, std::abs(miss) / std::max(bound.slack, c.level_unit(units, bound.level)));
        }
        const Scalar of_levels = c.largest([&](Index i) {
            return is_fixed(c, i) ? (c.level(at, i) - c.form.lower(i)) / c.level_unit(units, i)
                                  : (c.marginal(at, i) - sums_[i]) / c.marginal_unit(units, i);
        });
        return std::max(c.system.max_across(of_slacks), of_levels);
    }

    void take_step(Step length) {
        for (Bound& bound : bounds_) {
            bound.slack += length.primal * bound.slack_move;
            bound.multiplier += length.dual * bound.multiplier_move;
        }
    }

    /// A bound is taken for active if its slack is falling fast, and faster than its multiplier (Tapia's
    /// indicator).
    void guess(const Conditions<Scalar>& c, ActiveSet<Scalar>& active_set) const {
        for (Index i = 0; i < c.size(); ++i) {
            active_set.guess(i, is_fixed(c, i) ? Side::lower : Side::free);
        }
        for (const Bound& bound : bounds_) {
            if (bound.slack_move / bound.slack < std::min(bound.multiplier_move / bound.multiplier, Scalar(-0.5))) {
                active_set.guess(bound.level, bound.sign > 0 ? Side::lower : Side::upper);
            }
        }
    }

private:
    /// Products within this factor of the path do not shorten a step.
    static constexpr Scalar path_width = 10;

    /// slack = sign·(level − value) ≥ 0 is complementary to multiplier ≥ 0.
    struct Bound {
        Index level;
        Scalar sign;
        Scalar value;
        Scalar weight = 0;
        Scalar slack = 0;
        Scalar multiplier = 0;
        Scalar aim = 0;
        Scalar slack_move = 0;
        Scalar multiplier_move = 0;
        Scalar per_weight = 0, per_slack = 0, per_multiplier = 0;  // reciprocals

        [[nodiscard]] Scalar room(const Conditions<Scalar>& c, const Iterate<Scalar>& at) const {
            return sign * (c.level(at, level) - value);
        }
        [[nodiscard]] Scalar product_after(Step length) const {
            return (slack + length.primal * slack_move) * (multiplier + length.dual * multiplier_move);
        }
    };

    std::vector<Bound> bounds_, saved_;
    Step longest_{}, saved_longest_{};
    VectorX<Scalar> sums_;  // over the bounds of each level
};

}  // namespace kyfan::detail
