#pragma once

#include <algorithm>
#include <kyfan/linalg/probe.hpp>
#include <kyfan/verdict/natural_residual.hpp>
#include <kyfan/verdict/row_noise.hpp>

namespace kyfan::detail {

/// The entrywise backward error of Oettli and Prager (1964): the least ω such that z = (x, y) solves a problem in
/// which each term of each condition differs from ours by at most the share ω. No choice of units changes it.
///
/// Condition k is g_k = 0 unless a bound holds it. For a variable g is F + Aᵀy, with the terms
/// |J||x| + |F| + |Aᵀ||y|; for a row it is b − Ax, with the terms |A||x| + |b|. Where C is known only by its
/// projection, that supplies the normal in place of Aᵀy.
template <class Scalar>
class BackwardError {
    using Vector = VectorX<Scalar>;
    using Problem = detail::Problem<Scalar>;

public:
    Vector z;
    Vector field;         ///< F(x).
    Vector sizes;         ///< |x|, or more where that is too small to go by.
    Vector g;             ///< These three are results.
    Vector terms;         ///< 0 for a condition that a bound holds, or that is slack.
    Vector errors;        ///< Of each condition.
    Vector probe, value;  ///< Workspace, and the argument and result of `respond`.
    NaturalResidual<Scalar> projector;
    bool excuses_rows = false;  ///< See `excuse_rows`. It is for a point that its method can improve no further.

    /// The workspace is not written, so that it takes no memory in a solve with a tolerance.
    explicit BackwardError(const Problem& problem) : BackwardError(problem, *problem.form) {}
    BackwardError(const Problem& problem, const StandardForm<Scalar>& form)
        : z(form.size()),
          field(form.variables()),
          sizes(form.variables()),
          g(form.size()),
          terms(form.size()),
          errors(Vector::Zero(form.size())),
          probe(form.size()),
          value(form.size()),
          projector(problem),
          slopes_(form.variables()),
          measured_sizes_(form.variables()),
          bounds_(form.rows()),
          steps_(problem.is_polyhedral() && form.rows() == 0 ? 0 : form.variables()),
          probed_field_(problem.is_polyhedral() ? 0 : form.variables()),
          moved_(probed_field_.size()) {}

    /// To be called when F changes.
    void forget_slopes() { is_exact_ = false; }

    /// Measures |J||x| and returns ω. With `finds_multipliers`, y comes from a projection.
    Scalar measure(Problem& problem, bool finds_multipliers) {
        // Near the end of a run the sizes hardly change, and the last product is as good as a new one.
        if (is_exact_ && !finds_multipliers &&
            ((measured_sizes_ - sizes).array().abs() <= stale_share * sizes.array()).all()) {
            if (const Scalar error = judge(problem); error <= problem.default_tolerance) {
                return error;
            }
        }
        const bool exact = is_exact_ = problem.field->absolute_product(sizes, slopes_);
        if (exact) {
            measured_sizes_ = sizes;
        }
        if (!exact) {
            slopes_.setZero();
            raise_slopes(problem, 0);
            raise_slopes(problem, 1);
        }
        if (finds_multipliers) {
            find_multipliers(problem);
        }
        Scalar error = judge(problem);
        const Scalar tolerance = problem.default_tolerance;
        for (int draw = 2; !exact && draw < most_draws && error > tolerance && error < near_miss * tolerance;) {
            raise_slopes(problem, draw++);
            error = judge(problem);
        }
        return error;
    }

    /// ω with the slopes of the last measurement.
    Scalar judge(Problem& problem) {
        problem.is_polyhedral() ? judge_by_form(*problem.form, problem.default_tolerance)
                                : judge_by_projection(problem);
        const Scalar worst = worst_error(problem);
        return excuses_rows && bounds_.size() > 0 && worst > problem.default_tolerance ? excuse_rows(problem)
                                                                                       : worst;
    }

    /// Leaves in `value` the conditions at `probe`, with the same bounds active. False if F is not finite there.
    bool respond(Problem& problem) {
        const StandardForm<Scalar>& form = *problem.form;
        const Index n = form.variables();
        if (problem.is_polyhedral()) {
            probe.head(n) = probe.head(n).cwiseMax(form.lower().head(n)).cwiseMin(form.upper().head(n));
            value.tail(form.rows()) = bounds_;
            const bool finite = problem.evaluate_part(probe.head(n), value.head(n));
            form.add_coupling(probe, value);
            return finite;
        }
        value = probe;
        projector.project(problem, probe, probe);
        value -= probe;  // C's own resistance to the move
        if (!problem.evaluate_part(probe, probed_field_) || !residual_for(problem, probe, moved_ = probed_field_)) {
            return false;
        }
        probe += value;
        for (Index j = 0; j < n; ++j) {  // where no normal acts, C must not take up the response
            value[j] = value[j] / steps_[j] + (is_opposed(problem, j) ? moved_[j] / steps_[j] : probed_field_[j]);
        }
        return true;
    }

    /// Whether a normal from the projection is among the terms of condition k.
    [[nodiscard]] bool is_opposed(const Problem& problem, Index k) const {
        return !problem.is_polyhedral() && std::abs(field[k]) > problem.default_tolerance * terms[k];
    }

    /// Whether `value` differs from condition k by more than it may with no move at all. That is rounding, or under
    /// a projection the distance to C and the normal that `respond` leaves out, each within the tolerance.
    [[nodiscard]] bool has_responded(const Problem& problem, Index k) const {
        const Scalar of_projection = problem.is_polyhedral() ? 0 : 2 * problem.default_tolerance;
        return std::abs(value[k] - g[k]) > (rounding_of_sum * problem.noise + of_projection) * terms[k];
    }

    [[nodiscard]] bool is_affine() const { return is_exact_; }

    /// That of a row which binds.
    [[nodiscard]] Scalar bound(Index level) const { return bounds_[level - field.size()]; }

    /// The step of the last projection, where all of x is one block.
    [[nodiscard]] Scalar first_step() const { return steps_.size() > 0 ? steps_[0] : 0; }

private:
    /// A probe can miss a slope by chance, which only makes the test stricter. So a near miss earns more of them.
    static constexpr int most_draws = 6;
    static constexpr Scalar near_miss = 64;
    /// An error of this share in the terms changes no verdict that matters.
    static constexpr Scalar stale_share = Scalar(0.01);
    /// The error of a projection, in units of the rounding of its result.
    static constexpr Scalar projection_noise = 16;
    /// That of a condition, in units of the noise in its terms.
    static constexpr Scalar rounding_of_sum = 16;

    [[nodiscard]] Scalar worst_error(const Problem& problem) const {
        Scalar worst = 0;
        for (const Scalar error : errors) {
            worst = std::isnan(error) ? infinity<Scalar> : std::max(worst, error);
        }
        return problem.space.max_across(worst);
    }

    /// Excuses the rows that fail by no more than the noise in their data, and returns the new ω.
    Scalar excuse_rows(const Problem& problem) {
        const Index n = field.size();
        const StandardForm<Scalar>& form = *problem.form;
        find_row_noise(form, terms.tail(bounds_.size()), sizes.template lpNorm<Eigen::Infinity>(),
                       problem.precision, probe, value);
        for (Index k = n; k < z.size(); ++k) {
            // A row that does not bind fails by its multiplier, which says what bound it should be at.
            const Scalar gap = terms[k] > 0 ? g[k] : g[k] + (z[k] > 0 ? form.upper(k) : form.lower(k));
            if (errors[k] > problem.default_tolerance && std::abs(gap) <= value[k]) {
                terms[k] = errors[k] = 0;
            }
        }
        return worst_error(problem);
    }

    /// Raises `slopes_` to the change in F that a random move by the size of x would bring.
    void raise_slopes(Problem& problem, int draw) {
        const StandardForm<Scalar>& form = *problem.form;
        const Index n = form.variables();
        const Scalar length = std::cbrt(problem.precision);
        // Before a projection the draws come in opposite pairs, since at a corner it may undo one of them.
        const bool is_polyhedral = problem.is_polyhedral();
        const auto direction = probe_direction<Scalar>(n, is_polyhedral ? draw : draw / 2);
        for (Index j = 0; j < n; ++j) {
            const Scalar move = (is_polyhedral || draw % 2 == 0 ? length : -length) * sizes[j] * direction[j];
            const bool leaves = z[j] + move < form.lower(j) || z[j] + move > form.upper(j);
            probe[j] = std::clamp(leaves ? z[j] - move : z[j] + move, form.lower(j), form.upper(j));
        }
        if (!is_polyhedral) {
            projector.project(problem, probe, probe);
        }
        if (problem.evaluate_part(probe.head(n), value.head(n))) {
            for (Index j = 0; j < n; ++j) {
                slopes_[j] = std::max(slopes_[j], std::abs(value[j] - field[j]) / length);
            }
        }
    }

    void judge_by_form(const StandardForm<Scalar>& form, Scalar tolerance) {
        const Index n = form.variables();
        for (Index k = 0; k < z.size(); ++k) {
            const bool has_no_bound = k >= n && std::isinf(z[k] > 0 ? form.upper(k) : form.lower(k));
            z[k] = has_no_bound ? 0 : z[k];
            probe[k] = k < n ? sizes[k] : std::abs(z[k]);
            terms[k] = k < n ? slopes_[k] + std::abs(field[k]) : 0;
            g[k] = errors[k] = 0;
        }
        form.add_coupling(z, g);
        form.add_absolute_coupling(probe, terms);
        for (const auto& entry : form.entries()) {  // how much each multiplier matters
            Scalar& weight = errors[n + entry.row()];
            weight = std::max(weight, share_of(entry.value() * z[n + entry.row()], terms[entry.col()]));
        }
        for (Index k = 0; k < z.size(); ++k) {
            k < n ? judge_variable(form, k, tolerance) : judge_row(form, k);
        }
    }

    void judge_variable(const StandardForm<Scalar>& form, Index j, Scalar tolerance) {
        g[j] += field[j];
        const Scalar above = z[j] - form.lower(j);
        const Scalar below = form.upper(j) - z[j];
        const Scalar room = g[j] == 0 ? std::min(above, below) : (g[j] > 0 ? above : below);
        const Scalar imbalance = room == 0 ? 0 : share_of(g[j], terms[j]);
        const bool is_held = std::abs(room) <= imbalance * sizes[j];
        errors[j] = is_held ? share_of(room, sizes[j]) : imbalance;
        // A marginal within the tolerance may be all that is left of the data, and does not show an active bound.
        const bool is_strictly_active = std::abs(g[j]) > tolerance * terms[j];
        terms[j] = is_held && is_strictly_active && errors[j] <= tolerance ? 0 : terms[j];
        if (above < 0 || below < 0) {
            errors[j] = std::max(errors[j], share_of(std::min(above, below), sizes[j]));
        }
    }

    void judge_row(const StandardForm<Scalar>& form, Index k) {
        const Scalar level = -g[k];
        const Scalar inside = std::clamp(level, form.lower(k), form.upper(k));
        const bool on_upper = z[k] != 0 ? z[k] > 0 : form.upper(k) - level < level - form.lower(k);
        const Scalar bound = on_upper ? form.upper(k) : form.lower(k);
        const Scalar violation = share_of(level - inside, terms[k] + std::abs(inside));
        const Scalar distance = share_of(bound - level, terms[k] + std::abs(bound));
        const bool binds = distance <= std::max({errors[k], violation, 64 * epsilon<Scalar>});
        errors[k] = std::max(violation, std::min(distance, errors[k]));
        bounds_[k - field.size()] = binds ? bound : 0;
        terms[k] = binds ? terms[k] + std::abs(bound) : 0;
        g[k] += binds ? bound : 0;
    }

    /// Gives each block the step for which the terms of F are as large as x, and leaves its size in `value`.
    void choose_steps(Problem& problem) {
        for (const UnitBlock& block : problem.blocks) {
            const auto extent = static_cast<Scalar>(block.extent);
            Scalar size = extent;
            for (Index j = block.start; j < block.start + block.size; ++j) {
                size = std::max(size, sizes[j]);
            }
            size = problem.space.max_across(size);
            Scalar size_of_f = 0;  // the terms of an entry count by its share of the size
            for (Index j = block.start; j < block.start + block.size; ++j) {
                const Scalar share = size > 0 ? std::max(std::max(sizes[j], extent) / size, problem.precision) : 1;
                size_of_f = std::max(size_of_f, share * (slopes_[j] + std::abs(field[j])));
            }
            size_of_f = problem.space.max_across(size_of_f);
            // At the origin only the shape of C matters, so any short step will do.
            const Scalar reach = size > 0 ? size : std::pow(problem.precision, Scalar(4));
            steps_.segment(block.start, block.size).setConstant(size_of_f > 0 ? reach / size_of_f : 1);
            value.segment(block.start, block.size).setConstant(size);
        }
    }

    /// Replaces F by x − P_C(x − steps·F).
    bool residual_for(Problem& problem, In<Scalar> x, Out<Scalar> value_of_f) {
        value_of_f.array() *= steps_.array();
        const bool is_finite =
            std::isfinite(projector.measure(problem, x, value_of_f, problem.space.max_across(first_step())));
        value_of_f = projector.vector();
        return is_finite;
    }

    void find_multipliers(Problem& problem) {
        const Index n = field.size();
        choose_steps(problem);
        g.head(n) = field;
        value.tail(bounds_.size()).setOnes();
        if (residual_for(problem, z.head(n), g.head(n))) {
            projector.row_multipliers(z.tail(bounds_.size()));
            for (const auto& entry : problem.form->entries()) {  // a row lies within one block
                value[n + entry.row()] = steps_[entry.col()];
            }
            z.tail(bounds_.size()).array() /= value.tail(bounds_.size()).array();
        }
    }

    /// With x⁺ = P_C(x − αF), F plus a normal at x⁺ is (x − x⁺)/α. That must be small beside its terms, and x must
    /// be close to x⁺.
    void judge_by_projection(Problem& problem) {
        choose_steps(problem);
        g = field;
        if (!residual_for(problem, z, g)) {
            errors.setConstant(infinity<Scalar>);
            return;
        }
        const Scalar precision = problem.precision;
        for (Index j = 0; j < z.size(); ++j) {
            const Scalar move = g[j];
            const Scalar step = steps_[j] * field[j];
            const bool is_free = std::abs(move - step) <= 2 * precision * (std::abs(z[j]) + std::abs(step));
            g[j] = is_free ? field[j] : move / steps_[j];
            terms[j] = slopes_[j] + std::abs(field[j]) + std::abs(field[j] - g[j]);
            if (is_free) {
                errors[j] = share_of(g[j], terms[j]);
                continue;
            }
            const Scalar noise = projection_noise * precision * value[j];
            const Scalar visible = std::max(Scalar(0), std::abs(move) - noise);
            // An entry that is sent to zero has met a bound or a kink, which may be in units of its own.
            const Scalar size = move == z[j] ? sizes[j] : value[j];
            errors[j] = std::max(share_of(visible / steps_[j], terms[j]), size > 0 ? std::abs(move) / size : 0);
            // Noise that is excused here must not pass for a slope in the test of flatness.
            terms[j] = terms[j] > 0 ? std::max(terms[j], noise / steps_[j] / problem.default_tolerance) : 0;
        }
    }

    Vector slopes_;  // |J|·sizes
    Vector measured_sizes_;
    Vector bounds_;  // of the rows that bind
    Vector steps_, probed_field_, moved_;
    bool is_exact_ = false;  // `slopes_` come from a matrix
};

}  // namespace kyfan::detail
