#pragma once

#include <cfenv>
#include <kyfan/verdict/flatness.hpp>
#include <kyfan/verdict/noise.hpp>
#include <kyfan/verdict/tested_point.hpp>

namespace kyfan::detail {

/// The test for a solve with no tolerance, which docs/statuses.md states: a small backward error, at a point where
/// the conditions are not too flat.
///
/// Where all terms of a condition vanish at the solution, no point near it has a small backward error. So the
/// entries that seem to be on their way to zero are set to zero, and that point is tested in full. If it passes it
/// is the answer.
template <class Scalar>
class DefaultTest {
    using Vector = VectorX<Scalar>;
    using Point = TestedPoint<Scalar>;
    using Problem = detail::Problem<Scalar>;

public:
    struct Reading {
        Scalar value = infinity<Scalar>;     ///< It passes if this is within the tolerance.
        Scalar outlook = infinity<Scalar>;   ///< The least value among the points that were tried.
        Scalar backward = infinity<Scalar>;  ///< ω alone.
        bool has_moved = false;              ///< The point that passed has some entries set to zero.
    };

    explicit DefaultTest(const Problem& problem)
        : at_(problem),
          flatness_(problem.form->size()),
          groups_(problem.form->size()),
          peaks_(Vector::Zero(problem.variables())),
          start_(peaks_),
          multipliers_(problem.form->rows()) {}

    /// Forgets the points seen so far, and takes the start as the user gave it.
    void set_start(const Vector& start) {
        start_ = start.cwiseAbs();
        is_first_point_ = true;
        at_.forget_slopes();
    }

    Reading measure(Problem& problem, const Point& point, const Circumstances& circumstances);

    /// The point that was judged last, with its conditions.
    [[nodiscard]] const BackwardError<Scalar>& judged() const { return at_; }
    [[nodiscard]] NaturalResidual<Scalar>& projector() { return at_.projector; }

private:
    enum class Vanishing { failing, beside_own_peak, beside_all };

    /// The estimated error in x may be this many times the tolerance, which makes eight digits in double.
    static constexpr Scalar forward_allowance = 100;
    /// Once only rounding is left, x is as good as it can be, and six digits must do; fewer on a large mesh, whose
    /// condition number grows with its size. One digit less will do if only multipliers are loose, as between rows
    /// that are parallel to within the tolerance.
    static constexpr Scalar allowance_at_rounding = 1e4;
    static constexpr Scalar allowance_for_multipliers = 16;
    static constexpr Scalar worst_forward_error = Scalar(0.01);
    /// Rounding is this many times the noise in F; more, once a method has shown that it can do no better.
    static constexpr Scalar rounding = 16;
    static constexpr Scalar final_rounding = 1024;
    /// A residual of this many times the noise has no direction to speak of.
    static constexpr Scalar mere_noise = 4;
    /// Setting noise to zero may leave other conditions with nothing but noise in them.
    static constexpr int most_rounds = 6;

    void load(Problem& problem, const Point& point);
    void take_sizes(Problem& problem, Scalar share_of_start);
    Scalar value_for(Problem& problem, Scalar backward, const Circumstances& circumstances);
    bool hides_underflow(Problem& problem);
    Reading without_noise(Problem& problem, const Point& point, const Circumstances& circumstances,
                          Reading reading);
    Reading without_self_stress(Problem& problem, const Point& point, const Circumstances& circumstances,
                                Reading reading);
    Scalar try_zeros(Problem& problem, Vanishing which, bool is_promising);
    bool zero_variables(Problem& problem, Vanishing which, bool is_promising);
    bool zero_multipliers(const Problem& problem);
    [[nodiscard]] Scalar violation(const Problem& problem);

    BackwardError<Scalar> at_;
    Flatness<Scalar> flatness_;
    NoiseGroups<Scalar> groups_;
    Vector peaks_;  // the largest that each variable has been
    Vector start_;
    Vector multipliers_;
    bool is_first_point_ = true;
    bool start_was_outside_ = false;  // then it has a size but no residual
    bool has_given_multipliers_ = false;
};

template <class Scalar>
typename DefaultTest<Scalar>::Reading DefaultTest<Scalar>::measure(Problem& problem, const Point& point,
                                                                   const Circumstances& circumstances) {
    const Scalar tolerance = problem.default_tolerance;
    at_.excuses_rows = circumstances.is_promising || circumstances.is_idle;
    has_given_multipliers_ = point.multipliers.size() > 0;
    has_given_multipliers_ ? void(multipliers_ = point.multipliers) : void(multipliers_.setZero());
    load(problem, point);
    if (std::exchange(is_first_point_, false)) {
        peaks_ = at_.z.head(peaks_.size()).cwiseAbs();
        start_was_outside_ = problem.anywhere(peaks_ != start_);
        start_ = start_.cwiseMax(peaks_);
    }
    peaks_ = peaks_.cwiseMax(at_.z.head(peaks_.size()).cwiseAbs());
    Reading reading;
    reading.backward = at_.measure(problem, !has_given_multipliers_ && multipliers_.size() > 0);
    reading.value = reading.outlook = value_for(problem, reading.backward, circumstances);
    multipliers_ = at_.z.tail(multipliers_.size());
    if (reading.value <= tolerance) {
        return reading;
    }
    if (reading.backward <= tolerance && multipliers_.size() > 0 && !flatness_.has_loose_variable(problem)) {
        reading = without_self_stress(problem, point, circumstances, reading);
        if (reading.has_moved) {
            return reading;
        }
    }
    // A condition with nothing but noise in it fails by a wide margin.
    if (reading.value > std::sqrt(tolerance) && problem.anywhere(!at_.z.isZero(0))) {
        reading = without_noise(problem, point, circumstances, reading);
        if (reading.has_moved) {
            return reading;
        }
    }
    if (circumstances.is_idle && circumstances.has_fallen && reading.backward > tolerance) {
        // F may hide constants that cancel, as exp(x) − 1 does. Then x is lost in the rounding of the start.
        take_sizes(problem, 4 * rounding * problem.noise / tolerance);
        const Scalar backward = at_.measure(problem, !has_given_multipliers_ && multipliers_.size() > 0);
        if (const Scalar value = value_for(problem, backward, circumstances); value <= tolerance) {
            return {value, value, backward, false};
        }
    }
    return reading;
}

template <class Scalar>
void DefaultTest<Scalar>::load(Problem& problem, const Point& point) {
    // A subnormal entry responds to no relative move, so it must count as zero.
    const auto x = point.x.array();
    assign(at_.z.head(problem.variables()),
           (x.abs() < std::numeric_limits<Scalar>::min()).select(Scalar(0), x).matrix());
    assign(at_.field, point.field);
    at_.z.tail(multipliers_.size()) = multipliers_;
    take_sizes(problem, 0);
}

template <class Scalar>
void DefaultTest<Scalar>::take_sizes(Problem& problem, Scalar share_of_start) {
    Scalar least = 0;
    if (share_of_start > 0) {
        const Scalar largest = problem.space.max_across(
            at_.z.head(start_.size()).cwiseAbs().cwiseMax(start_).template lpNorm<Eigen::Infinity>());
        least = share_of_start * problem.precision * largest;
    }
    for (Index j = 0; j < peaks_.size(); ++j) {
        at_.sizes[j] = std::max({std::abs(at_.z[j]), least, std::min(Scalar(1), share_of_start) * start_[j]});
    }
    // Differences are taken with a step that has 1 as its least unit, and cannot see below their noise in that.
    if (!problem.field->raise_to_resolution(at_.z.head(peaks_.size()), at_.sizes) &&
        problem.noise > problem.precision) {
        at_.sizes = at_.sizes.cwiseMax(std::min(Scalar(1), problem.noise / problem.default_tolerance));
    }
}

/// The backward error, raised where the estimated error in x is the stricter of the two.
template <class Scalar>
Scalar DefaultTest<Scalar>::value_for(Problem& problem, Scalar backward, const Circumstances& circumstances) {
    if (backward > problem.default_tolerance) {
        return backward;
    }
    if (hides_underflow(problem)) {
        return 1;
    }
    const Scalar error = std::max(backward, problem.precision);
    Scalar allowed = forward_allowance * problem.default_tolerance;
    const bool is_best_possible = circumstances.is_idle || circumstances.is_final;
    const bool is_at_rounding = backward <= (is_best_possible ? final_rounding : rounding) * problem.noise;
    if (is_at_rounding) {
        const Scalar growth = std::sqrt(problem.space.sum_across(static_cast<Scalar>(at_.z.size())));
        allowed = std::max(
            allowed, std::min(allowance_at_rounding * problem.default_tolerance * growth, worst_forward_error));
    }
    Scalar slope = backward <= mere_noise * problem.noise ? 1 : Flatness<Scalar>::along_residual(problem, at_);
    if (error <= allowed * slope) {
        // Data that are lost in rounding are as good as none, if it was the start that gave x its size.
        const auto is_exempt = [&] {
            return (is_at_rounding && (circumstances.has_fallen || start_was_outside_) &&
                    flatness_.is_within_reach(problem, at_, start_)) ||
                   flatness_.is_homogeneous(problem, at_);
        };
        Scalar along_point = flatness_.along_point(problem, at_, error / allowed);
        along_point *= is_at_rounding && !flatness_.has_loose_variable(problem) ? allowance_for_multipliers : 1;
        slope = error > allowed * along_point && is_exempt() ? slope : std::min(slope, along_point);
    }
    return error <= allowed * slope ? backward
                                    : std::min(Scalar(1), problem.default_tolerance * error / (allowed * slope));
}

/// Far out, exp(x) is 0 and has no slope, yet x is no root.
template <class Scalar>
bool DefaultTest<Scalar>::hides_underflow(Problem& problem) {
    const auto& form = *problem.form;
    const Index n = form.variables();
    const auto is_blank = [&](Index j) {
        return at_.terms[j] == 0 && at_.field[j] == 0 && at_.z[j] != 0 && at_.z[j] != form.lower(j) &&
               at_.z[j] != form.upper(j);
    };
    const auto holds_anywhere = [&](const auto& holds) {
        bool found = false;
        for (Index j = 0; j < n && !found; ++j) {
            found = holds(j);
        }
        return problem.anywhere(found);
    };
    if (!holds_anywhere(is_blank)) {
        return false;
    }
    std::fexcept_t before{};
    std::fegetexceptflag(&before, FE_UNDERFLOW);
    std::feclearexcept(FE_UNDERFLOW);
    problem.evaluate_part(at_.z.head(n), at_.value.head(n));
    const bool has_underflowed = std::fetestexcept(FE_UNDERFLOW) != 0;
    std::fesetexceptflag(&before, FE_UNDERFLOW);
    if (!problem.anywhere(has_underflowed)) {
        return false;
    }
    for (Index k = 0; k < at_.z.size(); ++k) {
        at_.probe[k] = k < n && is_blank(k) ? problem.precision * at_.z[k] : at_.z[k];
    }
    return !at_.respond(problem) || holds_anywhere([&](Index j) { return is_blank(j) && at_.value[j] != 0; });
}

/// The reading of a point with zeros in place of noise, if one passes. Otherwise it improves only the outlook.
template <class Scalar>
typename DefaultTest<Scalar>::Reading DefaultTest<Scalar>::without_noise(Problem& problem, const Point& point,
                                                                         const Circumstances& circumstances,
                                                                         Reading reading) {
    for (const Vanishing which : {Vanishing::failing, Vanishing::beside_own_peak, Vanishing::beside_all}) {
        const Scalar backward = try_zeros(problem, which, circumstances.is_promising);
        const Scalar value = value_for(problem, backward, circumstances);
        if (value <= problem.default_tolerance) {
            return {value, value, backward, true};
        }
        reading.outlook = std::min(reading.outlook, value);
        if (std::isfinite(backward)) {
            load(problem, point);
            at_.judge(problem);
        }
    }
    return reading;
}

/// Dependent rows may carry multipliers that only balance each other, as the bars of a truss do with no load. They
/// look as if they had run away, but x is as good without them. This is the reading of that point, if it passes.
template <class Scalar>
typename DefaultTest<Scalar>::Reading DefaultTest<Scalar>::without_self_stress(Problem& problem, const Point& point,
                                                                               const Circumstances& circumstances,
                                                                               Reading reading) {
    for (Index k = problem.variables(); k < at_.z.size(); ++k) {
        at_.z[k] = flatness_.is_loose(k) ? 0 : at_.z[k];
    }
    if (at_.z.tail(multipliers_.size()) == multipliers_) {
        return reading;
    }
    const Scalar backward = at_.measure(problem, false);
    if (const Scalar value = value_for(problem, backward, circumstances); value <= problem.default_tolerance) {
        return {value, value, backward, true};
    }
    load(problem, point);
    at_.judge(problem);
    return reading;
}

/// Returns the backward error of the last point tried, which is infinite if there was nothing to try.
template <class Scalar>
Scalar DefaultTest<Scalar>::try_zeros(Problem& problem, Vanishing which, bool is_promising) {
    const Scalar tolerance = problem.default_tolerance;
    Scalar backward = infinity<Scalar>;
    for (int round = 0; round < most_rounds && backward > tolerance; ++round) {
        const Vanishing now = round == 0 ? which : Vanishing::failing;
        if (now != Vanishing::failing || !zero_multipliers(problem)) {
            if (!zero_variables(problem, now, is_promising)) {
                break;
            }
            if (!problem.evaluate_part(at_.z.head(problem.variables()), at_.field)) {
                return std::numeric_limits<Scalar>::max();
            }
            take_sizes(problem, 0);
        }
        // The slopes of the point before are the larger, so they can refuse this one at no cost.
        backward = at_.judge(problem);
        backward = backward <= tolerance ? at_.measure(problem, false) : backward;
    }
    return backward;
}

/// Sets the vanishing variables to zero, and keeps the point in C. False if there are none.
template <class Scalar>
bool DefaultTest<Scalar>::zero_variables(Problem& problem, Vanishing which, bool is_promising) {
    const auto& form = *problem.form;
    const Index n = form.variables();
    const Scalar tolerance = problem.default_tolerance;
    const Scalar largest = problem.space.max_across(n > 0 ? peaks_.maxCoeff() : 0);
    if (which == Vanishing::failing) {
        groups_.find(NoiseGroups<Scalar>::Kind::variables, problem, at_);
    }
    const auto vanishes = [&](Index j) {
        const Scalar scale = which == Vanishing::beside_own_peak ? peaks_[j] : largest;
        const bool is_small = std::abs(at_.z[j]) <= forward_allowance * tolerance * scale;
        return form.lower(j) <= 0 && form.upper(j) >= 0 &&
               (which == Vanishing::failing ? groups_.is_noise(j) && (is_small || is_promising) : is_small);
    };
    bool found = false;
    for (Index j = 0; j < n; ++j) {
        at_.probe[j] = vanishes(j) ? 0 : at_.z[j];
        found = found || at_.probe[j] != at_.z[j];
    }
    if (!problem.anywhere(found)) {
        return false;
    }
    const Scalar allowed = std::max(2 * violation(problem), 4 * rounding * problem.precision);
    at_.z.head(n).swap(at_.probe.head(n));
    if (problem.is_polyhedral() && (has_given_multipliers_ || violation(problem) <= allowed)) {
        return true;
    }
    for (Index j = 0; j < n; ++j) {  // from beyond its bound, the projection leaves an entry on it
        if (at_.z[j] == 0 && (form.lower(j) == 0 || form.upper(j) == 0)) {
            at_.z[j] = (form.lower(j) == 0 ? -1 : 1) * std::sqrt(tolerance) * largest;
        }
    }
    at_.projector.project(problem, at_.z.head(n), at_.z.head(n));
    return true;
}

template <class Scalar>
bool DefaultTest<Scalar>::zero_multipliers(const Problem& problem) {
    if (multipliers_.size() == 0) {
        return false;
    }
    groups_.find(NoiseGroups<Scalar>::Kind::multipliers, problem, at_);
    bool found = false;
    for (Index k = problem.variables(); k < at_.z.size(); ++k) {
        found = (groups_.is_noise(k) && std::exchange(at_.z[k], 0) != 0) || found;
    }
    return found;
}

template <class Scalar>
Scalar DefaultTest<Scalar>::violation(const Problem& problem) {
    const Index rows = multipliers_.size();
    return problem.form->violation(at_.z.head(problem.variables()), at_.value.tail(rows), at_.probe.tail(rows));
}

}  // namespace kyfan::detail
