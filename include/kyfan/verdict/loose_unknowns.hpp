#pragma once

#include <kyfan/verdict/backward_error.hpp>

namespace kyfan::detail {

/// Keeps track of the unknowns that may have run away. A condition is sound once data are known to make up a fair
/// share of its terms. The unknowns in it are then of the size of the data, and count as data themselves. The
/// others are loose.
template <class Scalar>
class LooseUnknowns {
    using Problem = detail::Problem<Scalar>;
    using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

public:
    /// Long enough to show data just above rounding, and short enough to stay where F is defined.
    static constexpr Scalar short_move = Scalar(1) / 16;
    /// Terms within this factor of their data have not run away. A bound that keeps a variable from zero is data.
    static constexpr Scalar reach_of_data = 1024;

    explicit LooseUnknowns(Index size)
        : is_sound_(Flags::Constant(size, false)),
          is_felt_(is_sound_),
          is_tied_(is_sound_),
          is_loose_(is_sound_),
          is_stirred_(is_sound_) {}

    /// No condition is sound yet.
    void begin(Problem& problem, BackwardError<Scalar>& at) {
        is_sound_.setConstant(false);
        is_tied_.setConstant(false);
        find_felt(problem, at);
    }

    [[nodiscard]] bool is_sound(Index condition) const { return is_sound_[condition]; }
    /// Whether a variable is in the sound condition of a variable.
    [[nodiscard]] bool is_tied(Index variable) const { return is_tied_[variable]; }
    /// These two follow `mark`.
    [[nodiscard]] bool contains(Index unknown) const { return is_loose_[unknown]; }
    [[nodiscard]] bool has_variable(const Problem& problem) const {
        return problem.anywhere(is_loose_.head(problem.variables()).any());
    }

    void trust_row(Index level) { is_sound_[level] = true; }

    /// Takes the conditions of variables for which `has_data(k)` as sound, and finds the variables in them. Mostly
    /// each is in its own. If not, as in a linear program, a monotone F is skew there: condition k holds the
    /// variables whose conditions hold x_k, and says nothing about x_k itself.
    void trust(Problem& problem, BackwardError<Scalar>& at, const auto& has_data) {
        const Index n = problem.variables();
        for (Index k = 0; k < at.z.size(); ++k) {
            is_stirred_[k] = k < n && !is_sound_[k] && has_data(k);
        }
        is_sound_ = is_sound_ || is_stirred_;
        if (!problem.anywhere((at.terms.array() > 0 && !is_sound_).any())) {
            is_tied_.setConstant(true);
        } else if (stir(problem, at)) {
            for (Index k = 0; k < n; ++k) {
                const bool is_in_sound_condition = is_sound_[k] && at.has_responded(problem, k);
                is_tied_[k] = is_tied_[k] || is_in_sound_condition;
                is_stirred_[k] = is_stirred_[k] && !is_in_sound_condition;
            }
            if (stir(problem, at) && tie_partners(problem, at)) {
                return;
            }
        }
        is_tied_ = is_tied_ || is_stirred_;  // no condition that lacks data depends on them
    }

    /// Returns how many are loose.
    Scalar mark(const Problem& problem, const BackwardError<Scalar>& at) {
        const StandardForm<Scalar>& form = *problem.form;
        const Index n = form.variables();
        for (Index k = 0; k < at.z.size(); ++k) {
            is_loose_[k] = k < n && is_felt_[k] && !is_tied_[k] &&
                           std::abs(at.z[k]) > reach_of_data * std::max({form.lower(k), -form.upper(k), Scalar(0)});
        }
        form.for_each_row([&](Index row, const auto& entries) {
            const auto has_terms = [&](const auto& entry) { return at.terms[entry.col()] > 0; };
            is_loose_[n + row] =
                is_loose_[n + row] || (at.z[n + row] != 0 && std::ranges::any_of(entries, has_terms));
        });
        form.for_each_row([&](Index row, const auto& entries) {
            const auto is_sound = [&](const auto& entry) { return is_sound_[entry.col()]; };
            is_loose_[n + row] = is_loose_[n + row] && std::ranges::none_of(entries, is_sound);
            if (is_sound_[n + row]) {
                for (const auto& entry : entries) {
                    is_loose_[entry.col()] = false;
                }
            }
        });
        return problem.space.sum_across(static_cast<Scalar>(is_loose_.count()));
    }

    /// Leaves in `at.value` the conditions with the loose unknowns times `factor`. False if F is not finite there.
    bool shrink(Problem& problem, BackwardError<Scalar>& at, Scalar factor) const {
        for (Index k = 0; k < at.z.size(); ++k) {
            // A variable with no terms comes along, or a cone that holds it would resist.
            const bool shrinks = is_loose_[k] || (!problem.is_polyhedral() && at.terms[k] == 0);
            at.probe[k] = shrinks ? factor * at.z[k] : at.z[k];
        }
        return at.respond(problem);
    }

    /// Whether they have no data at all, as in Mx = 0. Then every multiple of them is as good, and none has run
    /// away.
    bool are_homogeneous(Problem& problem, BackwardError<Scalar>& at) {
        is_stirred_ = is_loose_;
        const bool has_responses = stir(problem, at);
        for (Index k = 0; k < at.z.size() && has_responses; ++k) {
            is_stirred_[k] = at.has_responded(problem, k);
        }
        if (!shrink(problem, at, 0)) {
            return false;
        }
        bool has_data = false;
        for (Index k = 0; k < at.z.size(); ++k) {
            // Where they were among the terms, what is left is data, however small beside them.
            has_data =
                has_data || (at.terms[k] > 0 && (is_stirred_[k] ? at.value[k] != 0 : at.has_responded(problem, k)));
        }
        return !problem.anywhere(has_data);
    }

private:
    /// Moves each marked unknown by a share of its own, so that terms which cancel respond as well. One that is
    /// zero takes a faint move, by the weight of the others in the energy norm. False if there is nothing to see.
    bool stir(Problem& problem, BackwardError<Scalar>& at) const {
        if (!problem.anywhere(is_stirred_.any())) {
            return false;
        }
        const auto direction = probe_direction<Scalar>(at.z.size(), 0);
        const Scalar precision = problem.precision;
        const Scalar weight =
            problem.space.max_across(at.z.cwiseProduct(at.terms).template lpNorm<Eigen::Infinity>());
        const Scalar least_move = std::pow(precision, Scalar(4));  // with no weight, any move shows
        at.probe = at.z;
        for (Index k = 0; k < at.z.size(); ++k) {
            if (is_stirred_[k]) {
                const Scalar faint = weight > 0 ? std::sqrt(precision) * weight / at.terms[k] : least_move;
                const Scalar inward = problem.form->upper(k) > 0 ? faint : -faint;
                at.probe[k] += std::abs(direction[k]) * (at.z[k] != 0 ? -short_move * at.z[k] : inward);
            }
        }
        return at.respond(problem);
    }

    /// A variable is felt if its own condition has terms. One where F is zero may still be in a condition
    /// whose unknown is zero, as in a row that binds with no multiplier.
    void find_felt(Problem& problem, BackwardError<Scalar>& at) {
        const StandardForm<Scalar>& form = *problem.form;
        for (Index k = 0; k < at.z.size(); ++k) {
            const Scalar z = at.z[k];
            is_felt_[k] = at.terms[k] == 0 && at.g[k] == 0 && z != 0 && z != form.lower(k) && z != form.upper(k);
            is_stirred_[k] = at.terms[k] > 0 && z == 0 && !at.is_opposed(problem, k);
        }
        const bool has_responses = problem.anywhere(is_felt_.head(form.variables()).any()) && stir(problem, at);
        for (Index k = 0; k < at.z.size(); ++k) {
            is_felt_[k] = at.terms[k] > 0 || (is_felt_[k] && has_responses && at.has_responded(problem, k));
        }
    }

    /// Ties the variables whose conditions have responded, and says whether one that lacks data has.
    bool tie_partners(const Problem& problem, const BackwardError<Scalar>& at) {
        bool has_met_doubt = false;
        for (Index k = 0; k < at.z.size(); ++k) {
            if (at.has_responded(problem, k)) {
                is_tied_[k] = true;
                has_met_doubt = has_met_doubt || (at.terms[k] > 0 && !is_sound_[k]);
            }
        }
        return problem.anywhere(has_met_doubt);
    }

    Flags is_sound_;                      // of conditions
    Flags is_felt_, is_tied_, is_loose_;  // of unknowns
    Flags is_stirred_;                    // workspace
};

}  // namespace kyfan::detail
