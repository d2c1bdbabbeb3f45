#pragma once

#include <kyfan/verdict/loose_unknowns.hpp>

namespace kyfan::detail {

/// A small backward error is not enough: it is small at any point that has run away, whose terms are huge and
/// cancel. Then the conditions are flat along the point itself, or along their residual. This class measures those
/// two slopes as shares of the terms. The backward error over the lesser estimates the relative error in x.
template <class Scalar>
class Flatness {
    using Problem = detail::Problem<Scalar>;
    using Loose = LooseUnknowns<Scalar>;

public:
    explicit Flatness(Index size) : loose_(size) {}

    /// Lengths are those of the energy norm, in which entry k weighs |z_k|·terms_k whatever its unit.
    static Scalar along_residual(Problem& problem, BackwardError<Scalar>& at) {
        const auto error = [&](Index k) { return at.terms[k] > 0 && at.z[k] != 0 ? at.g[k] / at.terms[k] : 0; };
        Scalar worst = 0;
        for (Index k = 0; k < at.z.size(); ++k) {
            worst = std::max(worst, std::abs(error(k)));
        }
        worst = problem.space.max_across(worst);
        const Scalar length = std::cbrt(problem.precision);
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
        move = problem.space.sum_across(move);
        response = problem.space.sum_across(response);
        return move > 0 && std::isfinite(move) ? std::sqrt(response / move) : 1;
    }

    /// Shrinking the loose unknowns shows their data. The conditions in which those make up the share `enough` are
    /// peeled off, so that no well-posed part of the problem can hide a part that has run away.
    Scalar along_point(Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        loose_.begin(problem, at);
        reach_ = 1;
        weigh_rows(problem, at);
        trust_rows(problem, at, std::max(enough, firm_share));
        const Scalar slope = peel(problem, at, enough);
        return slope < enough && follow_rows(problem, at, enough) ? std::max(slope, peel(problem, at, enough))
                                                                  : slope;
    }

    /// These follow `along_point`.
    [[nodiscard]] bool is_loose(Index k) const { return loose_.contains(k); }
    [[nodiscard]] bool has_loose_variable(const Problem& problem) const { return loose_.has_variable(problem); }
    bool is_homogeneous(Problem& problem, BackwardError<Scalar>& at) { return loose_.are_homogeneous(problem, at); }

    /// Whether the loose unknowns are not much larger than they were at the start, whose magnitudes are given.
    bool is_within_reach(const Problem& problem, const BackwardError<Scalar>& at,
                         const VectorX<Scalar>& start) const {
        Scalar excess = 0;
        for (Index k = 0; k < at.z.size(); ++k) {
            const Scalar reach = k < start.size() ? reach_of_start * start[k] : 0;
            excess += is_loose(k) ? (std::abs(at.z[k]) - reach) * at.terms[k] : 0;
        }
        return problem.space.sum_across(excess) < 0;
    }

private:
    /// A round costs up to three evaluations of F. On a mesh it peels one layer; the rest is judged as a whole.
    static constexpr int most_rounds = 4;
    /// Each link of a chain of rows costs a pass over A. What is left of a longer one is judged as a whole.
    static constexpr int most_links = 256;
    static constexpr Scalar firm_share = 1 / Loose::reach_of_data;
    /// A projection or a step spreads the start over the variables, but makes little more of it.
    static constexpr Scalar reach_of_start = 16;

    /// What is trusted for a small share of data may be that much larger than they, and the next step builds on it.
    void go_on_by(Scalar share) { reach_ *= share > 0 && share < firm_share ? share : 1; }

    /// Returns the slope along what stays loose.
    Scalar peel(Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        Scalar loose = loose_.mark(problem, at);
        Scalar slope = reach_;
        // An affine F responds in proportion, and costs least to evaluate where x is zero.
        const auto& form = *problem.form;
        const Index n = form.variables();
        const bool admits_zero = problem.is_polyhedral() && at.is_affine() &&
                                 (form.lower().head(n).array() <= 0 && form.upper().head(n).array() >= 0).all();
        const Scalar shrinkage = admits_zero ? 1 : Loose::short_move;
        const auto response = [&](Index k) {
            return at.terms[k] > 0 ? std::abs(at.value[k] - at.g[k]) / shrinkage : 0;
        };
        for (int round = 0; round < most_rounds && loose > 0; ++round) {
            if (!loose_.shrink(problem, at, 1 - shrinkage)) {
                return 1;
            }
            Scalar terms = 0;
            Scalar data = 0;
            for (Index k = 0; k < at.z.size(); ++k) {
                // A multiplier that may have run away cannot lend weight to the data of its row.
                data += k >= n && is_loose(k) ? 0 : std::abs(at.z[k]) * response(k);
                terms += is_loose(k) ? std::abs(at.z[k]) * at.terms[k] : 0;
            }
            data = reach_ * problem.space.sum_across(data);
            terms = problem.space.sum_across(terms);
            Scalar best = 0;
            loose_.trust(problem, at, [&](Index k) {
                const Scalar share = at.has_responded(problem, k) ? share_of(response(k), at.terms[k]) : 0;
                best = reach_ * share >= enough ? std::max(best, share) : best;
                return reach_ * share >= enough;
            });
            go_on_by(problem.space.max_across(best));
            const Scalar before = std::exchange(loose, loose_.mark(problem, at));
            slope =
                terms > 0 && loose > 0 ? (std::isfinite(terms) ? data / terms : 0) : (loose < before ? reach_ : 0);
            if (loose == before) {
                break;
            }
        }
        return slope;
    }

    /// Leaves in `at.value` the share of data in the terms of each row that is not yet sound, and returns the
    /// largest. A variable at a bound or in a sound condition counts as data, and the others balance them.
    Scalar weigh_rows(const Problem& problem, BackwardError<Scalar>& at) const {
        const StandardForm<Scalar>& form = *problem.form;
        const Index n = form.variables();
        if (form.rows() == 0) {
            return 0;
        }
        for (Index j = 0; j < n; ++j) {
            at.probe[j] = loose_.is_tied(j) || at.z[j] == form.lower(j) || at.z[j] == form.upper(j) ? 0 : at.z[j];
        }
        for (const auto& entry : form.entries()) {
            at.probe[entry.col()] = loose_.is_sound(n + entry.row()) ? 0 : at.probe[entry.col()];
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
            if (at.value[k] >= least_share) {
                loose_.trust_row(k);
            }
        }
    }

    /// The rows alone may fix x, along a chain or as a narrow wedge does. This follows them from the data. False if
    /// it gets nowhere.
    bool follow_rows(const Problem& problem, BackwardError<Scalar>& at, Scalar enough) {
        int links = 0;
        for (; links < most_links; ++links) {
            const Scalar share = weigh_rows(problem, at);
            if (!(reach_ * share >= enough)) {
                break;
            }
            go_on_by(share);
            trust_rows(problem, at, std::min(share / 2, firm_share));
        }
        return links > 0;
    }

    Loose loose_;
    Scalar reach_ = 1;  // the product of the small shares on the way from the data
};

}  // namespace kyfan::detail
