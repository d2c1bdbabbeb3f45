#pragma once

#include <kyfan/newton/active_set.hpp>
#include <kyfan/newton/cone_barrier.hpp>

namespace kyfan::detail {

/// The slacks and multipliers of an interior-point method: one pair for each finite bound on a level that is not
/// fixed, and one for each cone. It writes their part of the Newton equations, and keeps them positive. The central
/// path is weighted by the products at the start, so that it does not depend on the units.
template <class Scalar>
class Barrier {
    using Pair = PrimalDual<Scalar>;

public:
    void resize(const StandardForm<Scalar>& form) {
        bounds_.reserve(static_cast<std::size_t>(2 * form.size()));
        direction_.moves.reserve(bounds_.capacity());
        earlier_.moves.reserve(bounds_.capacity());
        sums_.resize(form.size());
        errors_.resize(form.size());
        cones_.resize(form);
    }

    /// x must be strictly within its bounds. The slack of a row starts at `margin` units or more, met or not.
    void begin(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units, Scalar margin) {
        bounds_.clear();
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar unit = c.level_unit(units, i);
            for (Bound bound : {Bound{i, 1, c.form.lower(i)}, Bound{i, -1, c.form.upper(i)}}) {
                // A bound that is out of reach of rounding stands for infinity.
                if (const Scalar room = bound.room(c, at); !c.is_fixed(i) && room * c.precision < unit) {
                    bound.slack = std::max(room, (c.is_row(i) ? margin : c.precision) * unit);
                    bound.weight = margin * unit * c.marginal_unit(units, i);
                    bound.multiplier =
                        bound.weight / bound.slack + std::max(Scalar(0), bound.sign * c.marginal(at, i));
                    bound.per_weight = 1 / bound.weight;
                    bound.per_first = {1 / bound.slack, 1 / bound.multiplier};
                    bounds_.push_back(bound);
                }
            }
        }
        direction_.moves.assign(bounds_.size(), {});
        earlier_.moves.resize(bounds_.size());
        cones_.begin(c, at, units, margin);
        const std::size_t pairs = bounds_.size() + c.form.cones().size();
        count_ = std::max(Scalar(1), c.system.sum_across(static_cast<Scalar>(pairs)));
    }

    /// Begins an iteration: writes the weights of the equations, and measures the point. False if that is no
    /// longer inside.
    bool linearise(const Conditions<Scalar>& c, const Iterate<Scalar>& at, NewtonEquations<Scalar>& equations) {
        sums_.setZero();
        errors_.setZero();
        PointSums<Scalar> point;
        for (Bound& bound : bounds_) {
            bound.per_slack = 1 / bound.slack;
            bound.per_multiplier = 1 / bound.multiplier;
            bound.error = c.is_row(bound.level) ? bound.room(c, at) - bound.slack : 0;
            sums_[bound.level] += bound.multiplier * bound.per_slack;
            errors_[bound.level] += bound.sign * bound.multiplier;
            point.products += bound.slack * bound.multiplier * bound.per_weight;
            point.growth.primal += bound.slack * bound.per_first.primal;
            point.growth.dual += bound.multiplier * bound.per_first.dual;
        }
        const bool is_inside = cones_.linearise(c, at, sums_, point, equations);
        for (Index i = 0; i < c.size(); ++i) {
            const bool fixed = c.is_fixed(i);
            equations.set_weights(c, i, fixed ? 1 : sums_[i], fixed ? 0 : 1);
            errors_[i] = fixed ? c.form.lower(i) - c.level(at, i) : errors_[i] - c.marginal(at, i);
        }
        mean_product_ = mean(c, point.products);
        growth_ = {mean(c, point.growth.primal), mean(c, point.growth.dual)};
        return is_inside;
    }

    /// The mean of the weighted products of slack and multiplier.
    [[nodiscard]] Scalar mean_product() const { return mean_product_; }
    /// The mean factor by which the slacks and the multipliers have grown since the start.
    [[nodiscard]] Pair growth() const { return growth_; }

    // Each of these writes the changes of the equations for a new direction, which `follow` completes.

    /// Mehrotra's corrector, which makes up for the share `trust` of the second-order term of the last direction.
    /// With both numbers 0 it is the predictor, which aims at the solution itself.
    void aim_at_path(const Conditions<Scalar>& c, Scalar mean, Scalar trust, NewtonEquations<Scalar>& equations) {
        aim([&](const Bound& bound, const BoundMove& last) {
            return trust > 0 ? mean * bound.weight - trust * last.slack * last.multiplier : mean * bound.weight;
        });
        cones_.aim_at_path(c, mean, trust, sums_);
        equations.set_changes(sums_);
    }

    /// Gondzio's corrector, which brings the products that would stop a step of this length back near the path.
    void aim_further(const Conditions<Scalar>& c, Scalar mean, Pair length, NewtonEquations<Scalar>& equations) {
        aim([&](const Bound& bound, const BoundMove& last) {
            const Scalar product =
                (bound.slack + length.primal * last.slack) * (bound.multiplier + length.dual * last.multiplier);
            return last.aim + centring(product, mean * bound.weight);
        });
        cones_.aim_further(c, mean, length, sums_);
        equations.set_changes(sums_);
    }

    /// Takes the solution of the equations.
    void follow(const Conditions<Scalar>& c, const Move<Scalar>& solution,
                const NewtonEquations<Scalar>& equations) {
        DirectionSums<Scalar> of_cones;
        cones_.follow(c, solution, equations, of_cones);
        auto [slopes, curvature, fall] = of_cones;
        for (auto move = direction_.moves.begin(); const Bound& bound : bounds_) {
            const Scalar away = bound.sign * c.level(solution, bound.level);
            const Scalar slack = move->slack += away;
            const Scalar multiplier = move++->multiplier -= bound.multiplier * bound.per_slack * away;
            fall.primal = std::max(fall.primal, -slack * bound.per_slack);
            fall.dual = std::max(fall.dual, -multiplier * bound.per_multiplier);
            slopes.primal += slack * bound.per_weight * bound.multiplier;
            slopes.dual += multiplier * bound.per_weight * bound.slack;
            curvature += slack * bound.per_weight * multiplier;
        }
        direction_.longest = {1 / c.system.max_across(fall.primal), 1 / c.system.max_across(fall.dual)};
        direction_.slopes = {mean(c, slopes.primal), mean(c, slopes.dual)};
        direction_.curvature = mean(c, curvature);
    }

    /// Goes back to the direction before.
    void undo_aim() {
        std::swap(direction_, earlier_);
        cones_.undo_aim();
    }

    /// The step at which a slack or a multiplier would reach zero.
    [[nodiscard]] Pair longest_step() const { return direction_.longest; }

    [[nodiscard]] Scalar mean_product_after(Pair length) const {
        const Scalar change = length.primal * (direction_.slopes.primal + length.dual * direction_.curvature) +
                              length.dual * direction_.slopes.dual;
        return std::max(mean_product_ + change, epsilon<Scalar> * mean_product_);
    }

    /// The largest error in the equations, at the point that a step of this length leads to. That of a marginal
    /// adds to the gap only times the slack, so it counts less near a bound. Otherwise a logarithm in F would cut
    /// every step short, since it errs as much as ever however small its variable has become.
    Scalar infeasibility(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units,
                         Pair length) {
        sums_.setZero();
        cones_.add_multipliers(c, length.dual, sums_);
        Scalar of_slacks = 0;
        for (auto move = direction_.moves.begin(); const Bound& bound : bounds_) {
            sums_[bound.level] += bound.sign * (bound.multiplier + length.dual * move->multiplier);
            if (c.is_row(bound.level)) {
                const Scalar miss = bound.room(c, at) - bound.slack - length.primal * move->slack;
                of_slacks = std::max(of_slacks, std::abs(miss) / std::max(bound.slack, units.g[bound.level]));
            }
            ++move;
        }
        const Scalar of_levels = c.largest([&](Index i) {
            const Scalar unit = c.level_unit(units, i);
            if (c.is_fixed(i)) {
                return (c.level(at, i) - c.form.lower(i)) / unit;
            }
            const Scalar slack =
                c.is_row(i) ? unit : std::min(at.z[i] - c.form.lower(i), c.form.upper(i) - at.z[i]);
            return (c.marginal(at, i) - sums_[i]) / c.marginal_unit(units, i) * std::min(slack / unit, Scalar(1));
        });
        return std::max(c.system.max_across(of_slacks), of_levels);
    }

    void take_step(Pair length) {
        for (auto move = direction_.moves.begin(); Bound & bound : bounds_) {
            bound.slack += length.primal * move->slack;
            bound.multiplier += length.dual * move++->multiplier;
        }
        cones_.take_step(length.dual);
        mean_product_ = mean_product_after(length);
    }

    /// A bound is taken for active if its slack is falling fast, and faster than its multiplier (Tapia's
    /// indicator).
    void guess(const Conditions<Scalar>& c, ActiveSet<Scalar>& active_set) const {
        for (Index i = 0; i < c.size(); ++i) {
            active_set.guess(i, c.is_fixed(i) ? Side::lower : Side::free);
        }
        for (auto move = direction_.moves.begin(); const Bound& bound : bounds_) {
            if (move->slack / bound.slack < std::min(move->multiplier / bound.multiplier, Scalar(-0.5))) {
                active_set.guess(bound.level, bound.sign > 0 ? Side::lower : Side::upper);
            }
            ++move;
        }
    }

private:
    /// slack = sign·(level − value) ≥ 0 is complementary to multiplier ≥ 0.
    struct Bound {
        Index level;
        Scalar sign;
        Scalar value;
        Scalar weight = 0;
        Scalar slack = 0;
        Scalar multiplier = 0;
        Scalar error = 0;                                          // of the equation for the slack
        Scalar per_weight = 0, per_slack = 0, per_multiplier = 0;  // reciprocals
        Pair per_first{};                                          // those at the start

        [[nodiscard]] Scalar room(const Conditions<Scalar>& c, const Iterate<Scalar>& at) const {
            return sign * (c.level(at, level) - value);
        }
    };

    struct BoundMove {
        Scalar aim;  // the product
        Scalar slack;
        Scalar multiplier;
    };

    struct Direction {
        std::vector<BoundMove> moves;
        Pair longest;
        // The mean product is bilinear in the two lengths of a step.
        Pair slopes;
        Scalar curvature = 0;
    };

    [[nodiscard]] Scalar mean(const Conditions<Scalar>& c, Scalar sum) const {
        return c.system.sum_across(sum) / count_;
    }

    template <class Product>
    void aim(const Product& product) {
        std::swap(direction_, earlier_);
        sums_ = errors_;
        auto last = earlier_.moves.begin();
        for (auto move = direction_.moves.begin(); const Bound& bound : bounds_) {
            const Scalar aimed = product(bound, *last++);
            const Scalar multiplier = (aimed - bound.multiplier * bound.error) * bound.per_slack - bound.multiplier;
            *move++ = {aimed, bound.error, multiplier};
            sums_[bound.level] += bound.sign * multiplier;
        }
    }

    std::vector<Bound> bounds_;
    ConeBarrier<Scalar> cones_;
    Direction direction_, earlier_;
    VectorX<Scalar> sums_;    // over the bounds of each level
    VectorX<Scalar> errors_;  // what each level lacks if it is fixed, and else what its marginal lacks
    Scalar count_ = 1;        // of the pairs on all processes
    Scalar mean_product_ = 0;
    Pair growth_;
};

}  // namespace kyfan::detail
