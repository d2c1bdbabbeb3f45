#pragma once

#include <array>
#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// What is added to the diagonal of K, in the method's units.
template <class Scalar>
struct Damping {
    Scalar proximity = 0;       ///< Part of the model: g gains this times the move.
    Scalar regularisation = 0;  ///< Only in the factors. Refinement takes it out again, where K allows.
    Definiteness definiteness = Definiteness::unknown;
};

/// Every method here linearises the condition on level i to
///
///     level_weight·Δlevel + marginal_weight·Δmarginal = change,
///
/// with weights that are not negative. This class turns those equations into the linear system, and solves them.
template <class Scalar>
class NewtonEquations {
    using Vector = VectorX<Scalar>;

public:
    void resize(const StandardForm<Scalar>& form) {
        for (Vector* vector : {&ratios_, &factors_, &changes_, &held_moves_, &held_product_}) {
            vector->resize(form.size());
        }
    }

    void set_weights(const Conditions<Scalar>& c, Index i, Scalar level_weight, Scalar marginal_weight) {
        const Scalar on_z = c.is_row(i) ? marginal_weight : level_weight;
        const Scalar on_g = c.is_row(i) ? level_weight : marginal_weight;
        ratios_[i] = on_g > 0 ? on_z / on_g : infinity<Scalar>;
        factors_[i] = (c.is_row(i) ? -1 : 1) / (is_held(i) ? on_z : on_g);
    }

    /// After the weights. Changes may be set anew after `factor`.
    void set_change(Index i, Scalar change) { changes_[i] = change * factors_[i]; }
    void set_changes(const Vector& changes) { changes_ = changes.cwiseProduct(factors_); }

    /// False if the equations are singular.
    bool factor(const Conditions<Scalar>& c, const Units<Scalar>& units, const Damping<Scalar>& damping) {
        c.field.check_deadline();
        has_held_ = c.anywhere(ratios_.size() > 0 && ratios_.maxCoeff() == infinity<Scalar>);
        proximity_ = damping.proximity;
        set_diagonal(c, units, proximity_ + damping.regularisation);
        c.system.diagonal().tail(c.form.rows()).array() += c.form.softness();  // in a product, the form adds it
        const bool factored = c.system.factor(c.form, units, damping.definiteness);
        set_diagonal(c, units, proximity_);
        return factored;
    }

    /// Trusts the factors, and so needs no product. It does not find the move of g for a held unknown.
    void solve_roughly(const Conditions<Scalar>& c, const Units<Scalar>& units, Move<Scalar>& move) {
        const bool moves_held = write_right_side(c, move.z);
        c.system.solve(units, move.z);
        move.g = changes_ - ratios_.cwiseMin(std::numeric_limits<Scalar>::max()).cwiseProduct(move.z);
        if (moves_held) {
            move.z += held_moves_;
        }
    }

    /// Refines until the error is down to rounding, or to `enough`. The move of g includes the proximal term.
    Leftover<Scalar> solve(const Conditions<Scalar>& c, const Units<Scalar>& units, Scalar enough,
                           Move<Scalar>& move) {
        const bool moves_held = write_right_side(c, move.z);
        const Leftover<Scalar> left = c.system.solve(c.form, units, c.rounding(), enough, move.z);
        move.g = c.system.last_product();
        if (moves_held) {
            move.z += held_moves_;
            move.g += held_product_;
        }
        if (proximity_ > 0) {
            move.g.array() += proximity_ * units.g.array() / units.z.array() * move.z.array();
        }
        // Where an equation all but fixes g, it gives that small move without the rounding error of the product.
        for (Index i = 0; i < c.size(); ++i) {
            const std::array<Scalar, 2> moves{move.g[i], changes_[i] - ratios_[i] * move.z[i]};
            move.g[i] = moves[ratios_[i] * units.z[i] < units.g[i] ? 1 : 0];  // a branch would be mispredicted
        }
        return left;
    }

private:
    [[nodiscard]] bool is_held(Index i) const { return ratios_[i] == infinity<Scalar>; }

    /// Says whether some held unknown moves.
    bool write_right_side(const Conditions<Scalar>& c, Vector& right) {
        if (has_held_) {
            held_moves_ = (ratios_.array() == infinity<Scalar>).select(changes_, Scalar(0));
        }
        const bool moves_held = has_held_ && c.anywhere(!held_moves_.isZero(0));
        right = changes_;
        if (moves_held) {
            held_product_.setZero();
            c.system.add_product(c.form, held_moves_, held_product_);
            right -= held_product_;
        }
        return moves_held;
    }

    void set_diagonal(const Conditions<Scalar>& c, const Units<Scalar>& units, Scalar added) const {
        c.system.diagonal() = ratios_;
        if (added > 0) {
            c.system.diagonal() += added * units.g.cwiseQuotient(units.z);
        }
    }

    // Equation i is ratio·Δz + Δg = change, or Δz = change if the ratio is infinite.
    Vector ratios_, factors_, changes_, held_moves_, held_product_;
    bool has_held_ = false;
    Scalar proximity_ = 0;
};

}  // namespace kyfan::detail
