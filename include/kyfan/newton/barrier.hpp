#pragma once

#include <kyfan/linalg/dense_kernels.hpp>
#include <kyfan/newton/active_set.hpp>
#include <kyfan/newton/cone_barrier.hpp>

namespace kyfan::detail {

/// The slacks and multipliers of an interior-point method: one pair for each finite bound on a level that is not
/// fixed, and one for each cone. It writes their part of the Newton equations, and keeps them positive. The central
/// path is weighted by the products at the start, so that it does not depend on the units.
template <class Scalar>
class Barrier {
    using Pair = PrimalDual<Scalar>;
    /// Bounds are kept in packs, so that one instruction serves several.
    static constexpr int pack_size = 4;
    using Pack = Strip<Scalar, pack_size>;

public:
    void resize(const StandardForm<Scalar>& form) {
        bounds_.reserve(static_cast<std::size_t>(2 * form.size() / pack_size + 1));
        direction_.moves.reserve(bounds_.capacity());
        earlier_.moves.reserve(bounds_.capacity());
        sums_.resize(form.size());
        errors_.resize(form.size());
        cones_.resize(form);
    }

    /// x must be strictly within its bounds. The slack of a row starts at `margin` units or more, met or not.
    void begin(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units, Scalar margin) {
        bounds_.clear();
        Index pairs = 0;
        for (Index i = 0; i < c.size(); ++i) {
            const Scalar unit = c.level_unit(units, i);
            for (const auto& [sign, value] :
                 {std::pair(Scalar(1), c.form.lower(i)), std::pair(Scalar(-1), c.form.upper(i))}) {
                // A bound that is out of reach of rounding stands for infinity.
                if (const Scalar room = sign * (c.level(at, i) - value);
                    !c.is_fixed(i) && room * c.precision < unit) {
                    const Index k = pairs++ % pack_size;
                    Bounds& bounds = k == 0 ? bounds_.emplace_back() : bounds_.back();
                    bounds.level.tail(pack_size - k) = static_cast<int>(i);
                    bounds.sign[k] = sign;
                    bounds.value[k] = value;
                    bounds.slack[k] = std::max(room, (c.is_row(i) ? margin : c.precision) * unit);
                    bounds.weight[k] = margin * unit * c.marginal_unit(units, i);
                    bounds.multiplier[k] =
                        bounds.weight[k] / bounds.slack[k] + std::max(Scalar(0), sign * c.marginal(at, i));
                }
            }
        }
        for (Bounds& bounds : bounds_) {
            bounds.per_weight = bounds.reciprocals(bounds.weight);
            bounds.per_first_slack = bounds.reciprocals(bounds.slack);
            bounds.per_first_multiplier = bounds.reciprocals(bounds.multiplier);
        }
        direction_.moves.assign(bounds_.size(), {});
        earlier_.moves.resize(bounds_.size());
        cones_.begin(c, at, units, margin);
        pairs += std::ssize(c.form.cones());
        count_ = std::max(Scalar(1), c.sum_across(static_cast<Scalar>(pairs)));
    }

    /// Begins an iteration: writes the weights of the equations, and measures the point. False if that is no
    /// longer inside.
    bool linearise(const Conditions<Scalar>& c, const Iterate<Scalar>& at, NewtonEquations<Scalar>& equations) {
        sums_.setZero();
        errors_.setZero();
        Pack products = Pack::Zero(), slacks = products, multipliers = products;
        for (Bounds& bounds : bounds_) {
            bounds.per_slack = bounds.reciprocals(bounds.slack);
            bounds.per_multiplier = bounds.reciprocals(bounds.multiplier);
            if (bounds.has_row(c)) {
                bounds.error = bounds.of_rows(c, bounds.room(c, at) - bounds.slack);
            }
            bounds.add_to(sums_, bounds.multiplier * bounds.per_slack);
            bounds.add_to(errors_, bounds.sign * bounds.multiplier);
            products += bounds.slack * bounds.multiplier * bounds.per_weight;
            slacks += bounds.slack * bounds.per_first_slack;
            multipliers += bounds.multiplier * bounds.per_first_multiplier;
        }
        PointSums<Scalar> point;
        point.products = products.sum();
        point.growth = {slacks.sum(), multipliers.sum()};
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
        aim([&](const Bounds& bounds, const BoundMoves& last) -> Pack {
            if (trust > 0) {
                return mean * bounds.weight - trust * last.slack * last.multiplier;
            }
            return mean * bounds.weight;
        });
        cones_.aim_at_path(c, mean, trust, sums_);
        equations.set_changes(sums_);
    }

    /// Gondzio's corrector, which brings the products that would stop a step of this length back near the path.
    void aim_further(const Conditions<Scalar>& c, Scalar mean, Pair length, NewtonEquations<Scalar>& equations) {
        aim([&](const Bounds& bounds, const BoundMoves& last) -> Pack {
            const Pack products =
                (bounds.slack + length.primal * last.slack) * (bounds.multiplier + length.dual * last.multiplier);
            return last.aim +
                   Pack::NullaryExpr([&](Index k) { return centring(products[k], mean * bounds.weight[k]); });
        });
        cones_.aim_further(c, mean, length, sums_);
        equations.set_changes(sums_);
    }

    /// Takes the solution of the equations.
    void follow(const Conditions<Scalar>& c, const Move<Scalar>& solution,
                const NewtonEquations<Scalar>& equations) {
        DirectionSums<Scalar> of_cones;
        cones_.follow(c, solution, equations, of_cones);
        Pack primal_fall = Pack::Constant(of_cones.fall.primal), dual_fall = Pack::Constant(of_cones.fall.dual);
        Pack primal_slope = Pack::Zero(), dual_slope = primal_slope, curvature = primal_slope;
        for (auto move = direction_.moves.begin(); const Bounds& bounds : bounds_) {
            const Pack away = bounds.sign * bounds.levels(c, solution);
            const Pack slack = move->slack += away;
            const Pack multiplier = move++->multiplier -= bounds.multiplier * bounds.per_slack * away;
            primal_fall = primal_fall.max(-slack * bounds.per_slack);
            dual_fall = dual_fall.max(-multiplier * bounds.per_multiplier);
            primal_slope += slack * bounds.per_weight * bounds.multiplier;
            dual_slope += multiplier * bounds.per_weight * bounds.slack;
            curvature += slack * bounds.per_weight * multiplier;
        }
        // A fall of −0 must give the step +∞.
        direction_.longest = {1 / std::abs(c.max_across(primal_fall.maxCoeff())),
                              1 / std::abs(c.max_across(dual_fall.maxCoeff()))};
        direction_.slopes = {mean(c, of_cones.slopes.primal + primal_slope.sum()),
                             mean(c, of_cones.slopes.dual + dual_slope.sum())};
        direction_.curvature = mean(c, of_cones.curvature + curvature.sum());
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
        for (auto move = direction_.moves.begin(); const Bounds& bounds : bounds_) {
            bounds.add_to(sums_, bounds.sign * (bounds.multiplier + length.dual * move->multiplier));
            if (bounds.has_row(c)) {
                const Pack miss = bounds.room(c, at) - bounds.slack - length.primal * move->slack;
                const Pack unit = bounds.slack.max(bounds.levels(c, units).abs());
                of_slacks = std::max(of_slacks, bounds.of_rows(c, miss.abs() / unit).maxCoeff());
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
        return std::max(c.max_across(of_slacks), of_levels);
    }

    void take_step(Pair length) {
        for (auto move = direction_.moves.begin(); Bounds & bounds : bounds_) {
            bounds.slack += length.primal * move->slack;
            bounds.multiplier += length.dual * move++->multiplier;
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
        for (auto move = direction_.moves.begin(); const Bounds& bounds : bounds_) {
            const Pack of_slack = move->slack * bounds.reciprocals(bounds.slack);
            const Pack of_multiplier = move++->multiplier * bounds.reciprocals(bounds.multiplier);
            for (Index k = 0; k < pack_size; ++k) {
                if (of_slack[k] < std::min(of_multiplier[k], Scalar(-0.5))) {
                    active_set.guess(bounds.level[k], bounds.sign[k] > 0 ? Side::lower : Side::upper);
                }
            }
        }
    }

private:
    /// slack = sign·(level − value) ≥ 0 is complementary to multiplier ≥ 0. The last pack is filled up with zeros.
    struct Bounds {
        Strip<int, pack_size> level = Strip<int, pack_size>::Zero();  // rising
        Pack sign = Pack::Zero(), value = sign, weight = sign, slack = sign, multiplier = sign;
        Pack error = sign;  // of the equation for the slack
        Pack per_weight = sign, per_slack = sign, per_multiplier = sign, per_first_slack = sign,
             per_first_multiplier = sign;

        [[nodiscard]] Pack reciprocals(const Pack& pack) const { return sign.abs() / (pack + (1 - sign.abs())); }
        [[nodiscard]] bool has_row(const Conditions<Scalar>& c) const { return c.is_row(level[pack_size - 1]); }
        /// With zeros for the bounds on variables.
        [[nodiscard]] Pack of_rows(const Conditions<Scalar>& c, const Pack& pack) const {
            return c.is_row(level[0]) ? pack
                                      : Pack((level < static_cast<int>(c.variables())).select(Scalar(0), pack));
        }
        [[nodiscard]] EIGEN_ALWAYS_INLINE Pack levels(const Conditions<Scalar>& c, const auto& at) const {
            return {c.level(at, level[0]), c.level(at, level[1]), c.level(at, level[2]), c.level(at, level[3])};
        }
        [[nodiscard]] Pack room(const Conditions<Scalar>& c, const Iterate<Scalar>& at) const {
            return sign * (levels(c, at) - value);
        }
        EIGEN_ALWAYS_INLINE void add_to(VectorX<Scalar>& sums, const Pack& terms) const {
            unrolled<pack_size>(pack_size, [&](Index k) { sums[level[k]] += terms[k]; });
        }
    };

    struct BoundMoves {
        Pack aim = Pack::Zero();  // the product
        Pack slack = aim;
        Pack multiplier = aim;
    };

    struct Direction {
        std::vector<BoundMoves> moves;
        Pair longest;
        // The mean product is bilinear in the two lengths of a step.
        Pair slopes;
        Scalar curvature = 0;
    };

    [[nodiscard]] Scalar mean(const Conditions<Scalar>& c, Scalar sum) const { return c.sum_across(sum) / count_; }

    template <class Product>
    void aim(const Product& product) {
        std::swap(direction_, earlier_);
        sums_ = errors_;
        auto last = earlier_.moves.begin();
        for (auto move = direction_.moves.begin(); const Bounds& bounds : bounds_) {
            move->aim = product(bounds, *last++);
            move->slack = bounds.error;
            move->multiplier =
                (move->aim - bounds.multiplier * bounds.error) * bounds.per_slack - bounds.multiplier;
            bounds.add_to(sums_, bounds.sign * move++->multiplier);
        }
    }

    std::vector<Bounds> bounds_;
    ConeBarrier<Scalar> cones_;
    Direction direction_, earlier_;
    VectorX<Scalar> sums_;    // over the bounds of each level
    VectorX<Scalar> errors_;  // what each level lacks if it is fixed, and else what its marginal lacks
    Scalar count_ = 1;        // of the pairs on all processes
    Scalar mean_product_ = 0;
    Pair growth_;
};

}  // namespace kyfan::detail
