#pragma once

#include <kyfan/verdict/backward_error.hpp>

namespace kyfan::detail {

/// A small backward error is not enough: it is small at any point that has run away, whose terms are huge and
/// cancel. Then the conditions are flat along the point itself, or along their residual. This class measures those
/// two slopes as shares of the terms. The backward error over the lesser estimates the relative error in x.
template <class Scalar>
class Flatness {
    using Problem = Examined<Scalar>;
    using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

public:
    explicit Flatness(Index size) : is_sound_(Flags::Constant(size, false)), is_loose_(is_sound_) {}

    /// Lengths are those of the energy norm, in which entry k weighs |z_k|·terms_k whatever its unit.
    static Scalar along_residual(Problem& problem, BackwardError<Scalar>& at) {
        const auto error = [&](Index k) { return at.terms[k] > 0 && at.z[k] != 0 ? at.g[k] / at.terms[k] : 0; };
        Scalar worst = 0;
        for (Index k = 0; k < at.z.size(); ++k) {
            worst = std::max(worst, std::abs(error(k)));
        }
        worst = problem.max_across(worst);
        const Scalar length = std::cbrt(problem.facts.precision);
        for (Index k = 0; k < at.z.size() && worst > 0; ++k) {
            at.probe[k] = at.z[k] - length * (error(k) / worst) * std::abs(at.z[k]);
        }
        if (worst == 0 || !at.respond(problem)) {
            return 1;
        }
        Scalar move = 0;
        Scalar response = 0;
        for (Index k = 0; k < at.z.size(); ++k) {
            if (const Scalar weight = std::abs(at.z[k]) * at.terms[k]; weight > 0) {
                move += weight * std::pow((at.probe[k] - at.z[k]) / at.z[k], Scalar(2));
                response += weight * std::pow((at.value[k] - at.g[k]) / at.terms[k], Scalar(2));
            }
        }
        move = problem.sum_across(move);
        response = problem.sum_across(response);
        return move > 0 && std::isfinite(move) ? std::sqrt(response / move) : 1;
    }

    /// A condition is sound if its data make up the share `enough` of its terms. The unknowns in it are then of the
    /// size of the data, and count as data themselves. Peeling those off leaves the loose unknowns, so that no
    /// well-posed part of the problem can hide a part that has run away. Shrinking them shows their data.
    Scalar along_point(Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        is_sound_.setConstant(false);
        weigh_rows(problem, at);
        trust_rows(problem, at, std::max(enough, 1 / reach_of_bound));
        const Scalar slope = peel(problem, at, enough);
        const Scalar reach = slope < enough ? follow_rows(problem, at, enough) : 0;
        return reach > 0 ? std::max(slope, reach * peel(problem, at, enough / reach)) : slope;
    }

    /// These two follow `along_point`.
    [[nodiscard]] bool is_loose(Index k) const { return is_loose_[k]; }
    [[nodiscard]] bool has_loose_variable(const Problem& problem) const {
        return problem.anywhere(is_loose_.head(problem.variables()).any());
    }

    /// Whether the unknowns that were left loose have no data at all, as in Mx = 0. Then every multiple of them is
    /// as good, and none has run away.
    bool is_homogeneous(Problem& problem, BackwardError<Scalar>& at) {
        if (!shrink(problem, at, 0)) {
            return false;
        }
        bool has_data = false;
        for (Index k = 0; k < at.z.size(); ++k) {
            const Scalar noise = is_loose_[k] ? 0 : 16 * problem.facts.precision * at.terms[k];
            has_data = has_data || (at.terms[k] > 0 && !(std::abs(at.value[k]) <= noise));
        }
        return !problem.anywhere(has_data);
    }

    /// Whether they are not much larger than they were at the start, whose magnitudes are given.
    bool is_within_reach(const Problem& problem, const BackwardError<Scalar>& at,
                         const VectorX<Scalar>& start) const {
        Scalar excess = 0;
        for (Index k = 0; k < at.z.size(); ++k) {
            const Scalar reach = k < start.size() ? reach_of_start * start[k] : 0;
            excess += is_loose_[k] ? (std::abs(at.z[k]) - reach) * at.terms[k] : 0;
        }
        return problem.sum_across(excess) < 0;
    }

private:
    /// Each round costs an evaluation of F. On a mesh it peels one layer, and what is left is judged as a whole.
    static constexpr int most_rounds = 4;
    /// Each link of a chain of rows costs a pass over A. What is left of a longer one is judged as a whole.
    static constexpr int most_links = 256;
    /// Long enough to show data just above rounding, and short enough to stay where F is defined.
    static constexpr Scalar least_shrinkage = Scalar(1) / 16;
    /// A bound that keeps a variable or row from zero is data, and terms within this factor of it have not run
    /// away.
    static constexpr Scalar reach_of_bound = 1024;
    /// A projection or a step spreads the start over the variables, but makes little more of it.
    static constexpr Scalar reach_of_start = 16;

    /// Returns the slope along what stays loose.
    Scalar peel(Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        Scalar loose = mark_loose(problem, at);
        Scalar slope = 1;
        // An affine F responds in proportion, and costs least to evaluate where x is zero.
        const auto& form = problem.facts.form;
        const Index n = form.variables();
        const bool admits_zero = problem.facts.is_explicit && at.is_affine() &&
                                 (form.lower().head(n).array() <= 0 && form.upper().head(n).array() >= 0).all();
        const Scalar shrinkage = admits_zero ? 1 : least_shrinkage;
        for (int round = 0; round < most_rounds && loose > 0; ++round) {
            if (!shrink(problem, at, 1 - shrinkage)) {
                return 1;
            }
            Scalar terms = 0;
            Scalar data = 0;
            for (Index k = 0; k < at.z.size(); ++k) {
                const Scalar response = at.terms[k] > 0 ? std::abs(at.value[k] - at.g[k]) / shrinkage : 0;
                // A multiplier that may have run away cannot lend weight to the data of its row.
                data += k >= n && is_loose_[k] ? 0 : std::abs(at.z[k]) * response;
                terms += is_loose_[k] ? std::abs(at.z[k]) * at.terms[k] : 0;
                // A variable need not appear in its own condition, so a row may respond to one that has run away.
                is_sound_[k] =
                    is_sound_[k] || (k < problem.variables() && response > 0 && response >= enough * at.terms[k]);
            }
            data = problem.sum_across(data);
            terms = problem.sum_across(terms);
            const Scalar before = std::exchange(loose, mark_loose(problem, at));
            slope = terms > 0 && loose > 0 ? (std::isfinite(terms) ? data / terms : 0) : (loose < before ? 1 : 0);
            if (loose == before) {
                break;
            }
        }
        return slope;
    }

    /// Leaves in `at.value` the share of data in the terms of each row that is not yet sound, and returns the
    /// largest. A variable at a bound or in a sound row counts as data, and the others balance them.
    Scalar weigh_rows(const Problem& problem, BackwardError<Scalar>& at) const {
        const StandardForm<Scalar>& form = problem.facts.form;
        const Index n = form.variables();
        if (form.rows() == 0) {
            return 0;
        }
        for (Index j = 0; j < n; ++j) {
            at.probe[j] = at.z[j] == form.lower(j) || at.z[j] == form.upper(j) ? 0 : at.z[j];
        }
        for (const auto& entry : form.entries()) {
            at.probe[entry.col()] = is_sound_[n + entry.row()] ? 0 : at.probe[entry.col()];
        }
        at.value.tail(form.rows()).setZero();
        for (const auto& entry : form.entries()) {
            at.value[n + entry.row()] += entry.value() * at.probe[entry.col()];
        }
        for (Index k = n; k < form.size(); ++k) {
            at.value[k] = at.terms[k] > 0 ? std::abs(at.value[k]) / at.terms[k] : 0;
        }
        return at.value.tail(form.rows()).maxCoeff();
    }

    void trust_rows(const Problem& problem, const BackwardError<Scalar>& at, Scalar least_share) {
        for (Index k = problem.variables(); k < at.z.size(); ++k) {
            is_sound_[k] = is_sound_[k] || at.value[k] >= least_share;
        }
    }

    /// The rows alone may fix x, along a chain or as a narrow wedge does. This follows them from the data, and
    /// returns the product of the small shares on the way; 0 if it gets nowhere.
    Scalar follow_rows(const Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        Scalar reach = 1;
        int links = 0;
        for (; links < most_links; ++links) {
            const Scalar share = weigh_rows(problem, at);
            if (!(reach * share >= enough)) {
                break;
            }
            reach *= share < 1 / reach_of_bound ? share : 1;
            trust_rows(problem, at, std::min(share / 2, 1 / reach_of_bound));
        }
        return links > 0 ? reach : 0;
    }

    bool shrink(Problem& problem, BackwardError<Scalar>& at, Scalar factor) const {
        for (Index k = 0; k < at.z.size(); ++k) {
            // A variable with no terms comes along, or a cone that holds it would resist.
            const bool shrinks = is_loose_[k] || (!problem.facts.is_explicit && at.terms[k] == 0);
            at.probe[k] = shrinks ? factor * at.z[k] : at.z[k];
        }
        return at.respond(problem);
    }

    /// Returns how many there are.
    Scalar mark_loose(const Problem& problem, const BackwardError<Scalar>& at) {
        const StandardForm<Scalar>& form = problem.facts.form;
        const Index n = form.variables();
        for (Index k = 0; k < at.z.size(); ++k) {
            is_loose_[k] =
                k < n && at.terms[k] > 0 && !is_sound_[k] &&
                std::abs(at.z[k]) > reach_of_bound * std::max({form.lower(k), -form.upper(k), Scalar(0)});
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
        return problem.sum_across(static_cast<Scalar>(is_loose_.count()));
    }

    Flags is_sound_, is_loose_;
};

}  // namespace kyfan::detail
