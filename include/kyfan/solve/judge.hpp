#pragma once

#include <kyfan/core/result.hpp>
#include <kyfan/solve/examined_view.hpp>
#include <kyfan/verdict/default_test.hpp>
#include <kyfan/verdict/kkt_residual.hpp>

namespace kyfan::detail {

inline bool passes(const ConvergenceTest& test) { return test.value <= test.tolerance; }

/// Applies the convergence test to a point. Nothing else in the library can declare success.
template <class Problem>
class Judge {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Work = AtLeastDouble<Scalar>;
    using Point = typename Problem::Point;
    using Reading = typename DefaultTest<Work>::Reading;
    static constexpr bool can_refine = Refinable<typename Problem::Function, Vector>;

public:
    explicit Judge(const Problem& problem)
        : residual_(problem),
          kkt_(*problem.form()),
          examination_(problem),
          default_test_(*problem.form(), Problem::is_explicit),
          multipliers_(problem.form()->rows()) {}

    /// Forgets the points seen so far.
    void reset() {
        first_residual_ = infinity<Scalar>;
        peak_ = 0;
    }

    /// Before it is projected.
    void set_start(const Vector& x0) { default_test_.set_start(x0); }

    void begin(const Options& options) {
        absolute_ = options.tolerance.has_value();
        tolerance_ = options.tolerance.value_or(default_tolerance<Scalar>);
        measured_residual_ = infinity<Scalar>;
    }

    void set_deadline(const Deadline& deadline) {
        residual_.set_deadline(deadline);
        hand_deadline_to(examination_.residual, deadline);
    }

    /// Takes the multipliers of the rows that come with the next point. If there are none, a projection finds them.
    void suggest(In<Work> multipliers) {
        has_multipliers_ = multipliers.size() > 0;
        if (has_multipliers_) {
            multipliers_ = multipliers;
        }
    }
    [[nodiscard]] Eigen::Map<const VectorX<Work>> suggestion() const {
        return {multipliers_.data(), has_multipliers_ ? multipliers_.size() : 0};
    }

    /// ‖x − P_C(x − F(x))‖∞ or the KKT residual, or the displacement ‖x − Tx‖∞ if that is larger. One that would
    /// pass is checked again with F in higher precision, where the bifunction offers that.
    Scalar residual(Problem& problem, Point& point, Scalar displacement) {
        displacement_ = displacement;
        Scalar residual = residual_for(problem, point.x(), problem.field(point));
        if constexpr (Certified<typename Problem::Function>) {
            const auto project = [&](const Vector& target, Vector& nearest) {
                residual_.project(problem, target, nearest);
            };
            residual = problem.function().certificate(point.x(), point.field(), project);
        } else if constexpr (can_refine) {
            Vector& refined = examination_.value;
            if (absolute_ && residual <= tolerance_ &&
                problem.function().refine_field(point.x(), tolerance_, refined, examination_.point)) {
                residual = residual_for(problem, point.x(), refined);
            }
        }
        last_residual_ = std::max(displacement, residual);
        first_residual_ = std::isinf(first_residual_) ? last_residual_ : first_residual_;
        return last_residual_;
    }

    /// The test for the point whose residual was asked for last. The default test costs a few evaluations, so
    /// unless `thorough` its value is predicted from the residual, and measured when it might pass or the
    /// prediction is old.
    ConvergenceTest test(Problem& problem, const Point& point, Scalar residual, bool thorough,
                         Circumstances circumstances = {}) {
        reading_.has_moved = false;
        if (absolute_) {
            return {false, static_cast<double>(residual), tolerance_};
        }
        if constexpr (requires { problem.function().default_bound(point.x(), point.field()); }) {
            return {false, static_cast<double>(residual),
                    problem.function().default_bound(point.x(), point.field())};
        }
        if constexpr (requires { problem.function().backward_error(point.x(), point.field()); }) {
            return {true, static_cast<double>(problem.function().backward_error(point.x(), point.field())),
                    tolerance_};
        }
        const Scalar fall = residual / measured_residual_;
        const auto predicted = static_cast<double>(reading_.outlook * fall);
        if (!thorough && predicted > tolerance_ && fall > (has_fallen() ? late_fall : early_fall)) {
            return {true, predicted, tolerance_};
        }
        reading_ = examine(problem, point, circumstances);
        measured_residual_ = residual > 0 ? residual : infinity<Scalar>;
        return {true, static_cast<double>(reading_.value), tolerance_};
    }

    /// After a test that has passed, which may have set entries of x or y to zero. Says whether it has.
    bool take_answer(Problem& problem, Point& point) {
        const auto& z = default_test_.judged().z;
        const auto y = z.tail(multipliers_.size());
        const bool has_other_multipliers = !absolute_ && has_multipliers_ && multipliers_ != y;
        if (has_other_multipliers) {
            multipliers_ = y;
        }
        if (reading_.has_moved) {
            problem.place(z.head(problem.dimension()).template cast<Scalar>(), point);
        }
        return reading_.has_moved || has_other_multipliers;
    }

    /// The default test, whatever the options.
    Reading examine(Problem& problem, const Point& point, Circumstances circumstances) {
        circumstances.has_fallen = has_fallen();
        ExaminedView view(problem, point, examination_);
        Reading reading = default_test_.measure(view, suggestion(), circumstances);
        if (displacement_ > 0) {
            // A fixed point at zero has no size but that of the points before it.
            const Scalar size = problem.space().max_norm(point.x());
            peak_ = std::max(peak_, size);
            const Work moved =
                displacement_ / std::max<Work>(size, epsilon<Scalar> / default_tolerance<Scalar> * peak_);
            reading = {std::max(reading.value, moved), std::max(reading.outlook, moved),
                       std::max(reading.backward, moved), reading.has_moved};
        }
        return reading;
    }

    /// x − P_C(x − F(x)) at the point whose residual was asked for last, unless that came with multipliers.
    [[nodiscard]] const Vector& residual_vector() const { return residual_.vector(); }

    /// The entries of that residual, rows included, less those that have passed the default test.
    [[nodiscard]] VectorX<Work> failing_entries() const {
        VectorX<Work> entries = residual_.vector().template cast<Work>();
        if constexpr (Problem::has_general_rows) {
            entries = has_multipliers_ ? kkt_.entries() : entries;
        }
        const auto fails = default_test_.judged().errors.head(entries.size()).array() > tolerance_;
        return absolute_ || !fails.any() ? entries : fails.select(entries, Work(0));
    }

    /// Whether that point lies in C to the tolerance, as one with no multipliers does.
    [[nodiscard]] bool is_inside(const Problem& problem, const Point& point) const {
        return !Problem::has_general_rows || !has_multipliers_ || excess(problem) <= slack(point);
    }

    /// Whether it came with multipliers, lies in C, and meets the bound of some row.
    [[nodiscard]] bool is_on_rows(const Problem& problem, const Point& point) const {
        return has_multipliers_ && std::abs(excess(problem)) <= slack(point);
    }

    /// Those of the user's rows, at the point that was tested last.
    void multipliers([[maybe_unused]] Problem& problem, [[maybe_unused]] const Point& point,
                     [[maybe_unused]] VectorX<Scalar>& out) {
        if constexpr (Residual<Problem>::has_multipliers) {
            if (absolute_ && !has_multipliers_) {
                residual_.projector().multipliers(out);
            } else if constexpr (Problem::is_explicit) {
                const auto& judged = default_test_.judged().z;
                restore_multipliers(problem, point,
                                    has_multipliers_ ? multipliers_ : judged.tail(multipliers_.size()).eval(), out);
            } else {
                // The step of the test suits the units, but its last projection may have been of a probe.
                const auto step = static_cast<Scalar>(default_test_.judged().first_step());
                examination_.residual.measure(problem, point.x(), step * point.field(), step);
                examination_.residual.projector().multipliers(out);
                out /= step;
            }
        }
    }

private:
    /// A prediction is trusted while the residual has fallen by less than this. Late in a run an answer of zero may
    /// be at hand, which no prediction shows.
    static constexpr Scalar early_fall = Scalar(1e-4);
    static constexpr Scalar late_fall = Scalar(1) / 16;

    [[nodiscard]] bool has_fallen() const { return last_residual_ <= std::sqrt(epsilon<Scalar>) * first_residual_; }

    /// The most by which a row exceeds its bounds; negative if all have room.
    [[nodiscard]] Work excess([[maybe_unused]] const Problem& problem) const {
        if constexpr (Problem::has_general_rows) {
            const auto& form = *problem.form();
            const auto levels = kkt_.conditions().tail(form.rows());
            return (levels - form.row_upper()).cwiseMax(form.row_lower() - levels).maxCoeff();
        } else {
            return 0;
        }
    }

    static Work slack(const Point& point) {
        return default_tolerance<Scalar> * point.x().template lpNorm<Eigen::Infinity>();
    }

    Scalar residual_for(Problem& problem, const Vector& x, const Vector& field) {
        if constexpr (Problem::has_general_rows) {
            if (has_multipliers_) {
                return static_cast<Scalar>(kkt_.measure(*problem.form(), x, field, multipliers_));
            }
        }
        return residual_.measure(problem, x, field);
    }

    /// A bound that x has reached takes what is left of F + Aᵀy.
    void restore_multipliers(const Problem& problem, const Point& point, const VectorX<Work>& of_rows,
                             VectorX<Scalar>& out) {
        const auto& form = *problem.form();
        kkt_.measure(form, point.x(), point.field(), of_rows);
        VectorX<Work> of_bounds = -kkt_.conditions().head(form.variables());
        for (Index j = 0; j < form.variables(); ++j) {
            const Work x = point.x()[j];
            const Work room = of_bounds[j] > 0 ? form.upper(j) - x : x - form.lower(j);
            of_bounds[j] = room <= tolerance_ * (absolute_ ? 1 : std::abs(x)) ? of_bounds[j] : 0;
        }
        problem.set()
            .template constraints_in<AtLeastDouble<Work, typename Problem::Set::Vector::Scalar>>()
            ->restore_multipliers(of_rows, of_bounds, out);
    }

    Residual<Problem> residual_;
    [[no_unique_address]] Maybe<Problem::has_general_rows, KktResidual<Work>> kkt_;
    Examination<Problem> examination_;
    DefaultTest<Work> default_test_;
    VectorX<Work> multipliers_;
    Reading reading_;
    bool has_multipliers_ = false;
    bool absolute_ = false;
    double tolerance_ = 0;
    Scalar first_residual_ = infinity<Scalar>;
    Scalar last_residual_ = 0;
    Scalar measured_residual_ = 0;
    Scalar displacement_ = 0;
    Scalar peak_ = 0;  // of ‖x‖∞, under a map
};

}  // namespace kyfan::detail
