#pragma once

#include <kyfan/verdict/default_test.hpp>
#include <kyfan/verdict/kkt_residual.hpp>

namespace kyfan::detail {

inline bool passes(const ConvergenceTest& test) { return test.value <= test.tolerance; }

/// Applies the convergence test to a point. Nothing else in the library can declare success.
///
/// `residual` comes first. The other members refer to the point that it was last given.
template <class Scalar>
class Judge {
    using Vector = VectorX<Scalar>;
    using Problem = detail::Problem<Scalar>;
    using Point = TestedPoint<Scalar>;
    using Reading = typename DefaultTest<Scalar>::Reading;

public:
    explicit Judge(const Problem& problem)
        : natural_(problem),
          kkt_(problem.has_general_rows ? problem.form->size() : 0),
          default_test_(problem),
          refined_(problem.variables()) {}

    /// Forgets the points seen so far, and takes the start before it is projected.
    void restart(const Vector& x0) {
        first_residual_ = infinity<Scalar>;
        peak_ = 0;
        default_test_.set_start(x0);
    }

    void begin_run(const Options& options) {
        tolerance_ = options.tolerance;
        measured_residual_ = infinity<Scalar>;
    }

    /// ‖x − P_C(x − F(x))‖∞, the KKT residual or a model's own; or ‖x − Tx‖∞ if that is larger. One that would pass
    /// is checked again with F in higher precision, where the bifunction offers that.
    Scalar residual(Problem& problem, const Point& point) {
        const auto project = [&](In<Scalar> target, Out<Scalar> nearest) {
            natural_.project(problem, target, nearest);
        };
        const std::optional<Scalar> own = problem.field->own_residual(point.x, point.field, project);
        is_own_ = own.has_value();
        is_kkt_ = problem.has_general_rows && point.multipliers.size() > 0;
        residual_ = own ? *own : residual_for(problem, point, point.field);
        if (tolerance_ && residual_ <= *tolerance_ && problem.field->refine(point.x, *tolerance_, refined_)) {
            residual_ = residual_for(problem, point, refined_);
        }
        residual_ = std::max(residual_, point.displacement);
        first_residual_ = std::isinf(first_residual_) ? residual_ : first_residual_;
        return residual_;
    }

    [[nodiscard]] Scalar first_residual() const { return first_residual_; }
    /// x − P_C(x − F(x)), unless the point came with multipliers.
    [[nodiscard]] const Vector& residual_vector() const { return natural_.vector(); }

    /// The default test costs a few evaluations, so unless `thorough` its value is predicted from the residual, and
    /// measured when it might pass or the prediction is old.
    ConvergenceTest test(Problem& problem, const Point& point, bool thorough, const Circumstances& circumstances) {
        reading_.has_moved = false;
        if (tolerance_) {
            return {false, static_cast<double>(residual_), *tolerance_};
        }
        if (const auto own = problem.field->own_test(point.x, point.field, residual_)) {
            return *own;
        }
        const auto bound = static_cast<double>(problem.default_tolerance);
        const Scalar fall = residual_ / measured_residual_;
        const auto predicted = static_cast<double>(reading_.outlook * fall);
        if (!thorough && predicted > bound && fall > (has_fallen(problem) ? late_fall : early_fall)) {
            return {true, predicted, bound};
        }
        reading_ = examine(problem, point, circumstances);
        measured_residual_ = residual_ > 0 ? residual_ : infinity<Scalar>;
        return {true, static_cast<double>(reading_.value), bound};
    }

    /// The default test, whatever the options.
    Reading examine(Problem& problem, const Point& point, Circumstances circumstances) {
        circumstances.has_fallen = has_fallen(problem);
        Reading reading = default_test_.measure(problem, point, circumstances);
        if (point.displacement > 0) {
            // A fixed point at zero has no size but that of the points before it.
            const Scalar size = problem.space.max_norm(point.x);
            peak_ = std::max(peak_, size);
            const Scalar moved =
                point.displacement / std::max(size, problem.precision / problem.default_tolerance * peak_);
            reading = {std::max(reading.value, moved), std::max(reading.outlook, moved),
                       std::max(reading.backward, moved), reading.has_moved};
        }
        return reading;
    }

    /// After a test that has passed, which may have set entries of x or y to zero: writes the point that passed,
    /// and says whether it is another.
    bool write_answer(const Problem& problem, Vector& x, Vector& field, Out<Scalar> multipliers) const {
        const BackwardError<Scalar>& judged = default_test_.judged();
        const auto y = judged.z.tail(multipliers.size());
        const bool has_other_multipliers = !tolerance_ && multipliers != y;
        if (has_other_multipliers) {
            multipliers = y;
        }
        if (reading_.has_moved) {
            problem.round(x = judged.z.head(x.size()));
            field = judged.field;
        }
        return reading_.has_moved || has_other_multipliers;
    }

    /// The entries of the residual, rows included, less those that have passed the default test. A model's own
    /// residual has none.
    [[nodiscard]] Vector failing_entries(const Problem& problem) const {
        const Vector entries = is_own_ ? Vector() : (is_kkt_ ? kkt_.entries() : natural_.vector());
        const auto fails = default_test_.judged().errors.head(entries.size()).array() > problem.default_tolerance;
        return tolerance_ || !fails.any() ? entries : fails.select(entries, Scalar(0));
    }

    /// Whether the point lies in C to the tolerance, as one with no multipliers does.
    [[nodiscard]] bool is_inside(const Problem& problem, const Point& point) const {
        return !is_kkt_ || excess(*problem.form) <= slack(problem, point);
    }

    /// Whether it came with multipliers, lies in C, and meets the bound of some row.
    [[nodiscard]] bool is_on_rows(const Problem& problem, const Point& point) const {
        return is_kkt_ && std::abs(excess(*problem.form)) <= slack(problem, point);
    }

    /// Those of the user's rows, after the test. They stay empty for a set that reports none.
    void write_multipliers(Problem& problem, const Point& point, Vector& out) {
        if (!problem.reports_multipliers) {
            return;
        }
        if (tolerance_ && !is_kkt_) {
            natural_.given_multipliers(out);
        } else if (problem.is_polyhedral()) {
            const auto& judged = default_test_.judged().z;
            restore_multipliers(problem, point,
                                is_kkt_ ? Vector(point.multipliers) : judged.tail(problem.form->rows()), out);
        } else {
            // The step of the test suits the units, but its last projection may have been of a probe.
            const Scalar step = default_test_.judged().first_step();
            default_test_.projector().measure(problem, point.x, step * point.field, step);
            default_test_.projector().given_multipliers(out);
            out /= step;
        }
    }

private:
    /// A prediction is trusted while the residual has fallen by less than this. Late in a run an answer of zero may
    /// be at hand, which no prediction shows.
    static constexpr Scalar early_fall = Scalar(1e-4);
    static constexpr Scalar late_fall = Scalar(1) / 16;

    [[nodiscard]] bool has_fallen(const Problem& problem) const {
        return residual_ <= std::sqrt(problem.precision) * first_residual_;
    }

    /// The most by which a row exceeds its bounds; negative if all have room.
    [[nodiscard]] Scalar excess(const StandardForm<Scalar>& form) const {
        const auto levels = kkt_.conditions().tail(form.rows());
        return (levels - form.row_upper()).cwiseMax(form.row_lower() - levels).maxCoeff();
    }

    static Scalar slack(const Problem& problem, const Point& point) {
        return problem.default_tolerance * point.x.template lpNorm<Eigen::Infinity>();
    }

    Scalar residual_for(Problem& problem, const Point& point, In<Scalar> field) {
        return is_kkt_ ? kkt_.measure(*problem.form, point.x, field, point.multipliers)
                       : natural_.measure(problem, point.x, field);
    }

    /// A bound that x has reached takes what is left of F + Aᵀy.
    void restore_multipliers(const Problem& problem, const Point& point, const Vector& of_rows, Vector& out) {
        const StandardForm<Scalar>& form = *problem.form;
        kkt_.measure(form, point.x, point.field, of_rows);
        Vector of_bounds = -kkt_.conditions().head(form.variables());
        for (Index j = 0; j < form.variables(); ++j) {
            const Scalar x = point.x[j];
            const Scalar room = of_bounds[j] > 0 ? form.upper(j) - x : x - form.lower(j);
            of_bounds[j] =
                room <= (tolerance_ ? *tolerance_ : problem.default_tolerance * std::abs(x)) ? of_bounds[j] : 0;
        }
        problem.given_rows.multipliers(of_rows, of_bounds, out);
    }

    NaturalResidual<Scalar> natural_;
    KktResidual<Scalar> kkt_;
    DefaultTest<Scalar> default_test_;
    Vector refined_;
    Reading reading_;
    std::optional<double> tolerance_;
    bool is_own_ = false;  // these two say what kind `residual_` is
    bool is_kkt_ = false;
    Scalar residual_ = 0;
    Scalar first_residual_ = infinity<Scalar>;
    Scalar measured_residual_ = 0;  // at the last default test
    Scalar peak_ = 0;               // of ‖x‖∞, under a map
};

}  // namespace kyfan::detail
