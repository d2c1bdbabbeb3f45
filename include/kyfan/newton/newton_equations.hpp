#pragma once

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
        for (Vector* vector : {&ratios_, &divisors_, &changes_, &held_moves_}) {
            vector->resize(form.size());
        }
    }

    void set_weights(const Conditions<Scalar>& c, Index i, Scalar level_weight, Scalar marginal_weight) {
        const Scalar on_z = c.is_row(i) ? marginal_weight : level_weight;
        const Scalar on_g = c.is_row(i) ? level_weight : marginal_weight;
        ratios_[i] = on_g > 0 ? on_z / on_g : infinity<Scalar>;
        divisors_[i] = (is_held(i) ? on_z : on_g) * (c.is_row(i) ? -1 : 1);
    }

    /// After the weights. Changes may be set anew after `factor`.
    void set_change(Index i, Scalar change) { changes_[i] = change / divisors_[i]; }

    /// False if the equations are singular.
    bool factor(const Conditions<Scalar>& c, const Units<Scalar>& units, const Damping<Scalar>& damping) {
        c.field.check_deadline();
        proximity_ = damping.proximity;
        set_diagonal(c, units, proximity_ + damping.regularisation);
        for (Index i = c.variables(); i < c.size(); ++i) {
            c.system.diagonal()[i] += c.form.softness();  // in a product, the form adds it
        }
        const bool factored = c.system.factor(c.form, units, damping.definiteness);
        set_diagonal(c, units, proximity_);
        return factored;
    }

    /// Refines until the equations hold to `accuracy`, and returns the accuracy reached.
    /// The move of g includes the proximal term.
    Scalar solve(const Conditions<Scalar>& c, const Units<Scalar>& units, Scalar accuracy, Move<Scalar>& move) {
        bool moves_held = false;
        for (Index i = 0; i < c.size(); ++i) {
            held_moves_[i] = is_held(i) ? -changes_[i] : 0;
            moves_held = moves_held || held_moves_[i] != 0;
        }
        move.z = changes_;
        if (c.anywhere(moves_held)) {
            c.system.add_product(c.form, held_moves_, move.z);
        }
        const Scalar left = c.system.solve(c.form, units, accuracy, move.z);
        for (Index i = 0; i < c.size(); ++i) {
            move.z[i] -= held_moves_[i];
            move.g[i] = proximity_ * units.g[i] / units.z[i] * move.z[i];
        }
        c.system.add_product(c.form, move.z, move.g);
        // Where an equation all but fixes g, it gives that small move without the rounding error of the product.
        for (Index i = 0; i < c.size(); ++i) {
            move.g[i] = ratios_[i] * units.z[i] < units.g[i] ? changes_[i] - ratios_[i] * move.z[i] : move.g[i];
        }
        return left;
    }

private:
    [[nodiscard]] bool is_held(Index i) const { return ratios_[i] == infinity<Scalar>; }

    void set_diagonal(const Conditions<Scalar>& c, const Units<Scalar>& units, Scalar added) const {
        Vector& diagonal = c.system.diagonal();
        diagonal.resize(c.size());
        for (Index i = 0; i < c.size(); ++i) {
            diagonal[i] = ratios_[i] + added * units.g[i] / units.z[i];
        }
    }

    // Equation i is ratio·Δz + Δg = change, or Δz = change if the ratio is infinite.
    Vector ratios_, divisors_, changes_, held_moves_;
    Scalar proximity_ = 0;
};

}  // namespace kyfan::detail
