#pragma once

#include <kyfan/solve/judge.hpp>
#include <kyfan/verdict/explanation.hpp>
#include <optional>

namespace kyfan::detail {

/// Follows a run from check to check: keeps the best point, says when the next check is due, and recognises
/// the endings that the iterates themselves show.
template <class Problem>
class Monitor {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    explicit Monitor(const Problem& problem)
        : judge_(problem),
          best_(problem.point()),
          best_multipliers_(problem.form()->rows()),
          window_start_(problem.zero()) {
        if constexpr (Problem::Geometry::has_edge) {
            edge_ = window_start_;
            problem.geometry().edge(Out<Scalar>(edge_));
        }
    }

    /// What the driver knows about the point that it asks to have checked.
    struct Occasion {
        std::int64_t iteration;
        int longest_gap;
        Scalar displacement;  ///< ‖x − Tx‖∞.
        bool last;            ///< The run ends here in any case, so the test is made in full.
        bool anchored;        ///< The latest point is the best, whatever its residual.
        bool may_end;
        Circumstances circumstances{};  ///< As far as the method knows them.
    };

    /// Forgets the points seen so far.
    void reset() {
        judge_.reset();
        best_residual_ = first_residual_ = infinity<Scalar>;
        best_is_inside_ = false;
    }

    void begin(const Options& options, std::int64_t iteration) {
        judge_.begin(options);
        last_check_ = next_check_ = window_end_ = iteration;
        window_residual_ = infinity<Scalar>;
        idle_windows_ = 0;
    }

    /// An iteration that has left the candidate as it was says nothing about whether the run has stalled.
    void skip() { ++window_end_; }

    [[nodiscard]] bool due(std::int64_t iteration) const { return iteration >= next_check_; }
    [[nodiscard]] Judge<Problem>& judge() { return judge_; }
    [[nodiscard]] Scalar last_residual() const { return residual_; }

    /// Tests the point, and returns the status if the run should end.
    std::optional<Status> check(Problem& problem, Point& point, const Occasion& occasion) {
        auto [iteration, longest_gap, displacement, last, anchored, may_end, circumstances] = occasion;
        if (!problem.space().all_finite(point.x())) {
            return Status::diverged;
        }
        residual_ = judge_.residual(problem, point, displacement);
        if (std::isinf(first_residual_)) {
            first_residual_ = residual_;
            first_size_ = std::max({Scalar(1), problem.space().max_norm(point.x()), residual_});
        }
        const bool window_closes = may_end && iteration >= window_end_;
        const bool idle =
            window_closes && !(std::min(best_residual_, residual_) < Scalar(0.999) * window_residual_);
        circumstances.is_idle = idle;
        const bool thorough = last || idle || circumstances.is_promising;
        const ConvergenceTest previous =
            std::exchange(test_, judge_.test(problem, point, residual_, thorough, circumstances));
        const bool inside = judge_.is_inside(problem, point);
        if (is_record(inside) || passes(test_) || anchored) {
            keep(point, displacement, inside);
        }
        if (passes(test_) && (may_end || last)) {
            take_answer(problem);
            return Status::converged;
        }
        if (has_run_away(problem, point.x()) && residual_ > std::min(first_residual_, 16 * best_residual_) / 2) {
            return Status::diverged;
        }
        if (presses_on_edge(problem, point.x(), last, idle)) {
            return Status::outside_domain;
        }
        schedule(iteration, longest_gap, may_end ? previous : test_);
        const auto travel = (point.x() - window_start_).array().abs();
        still_ = still_ && problem.space().max(travel - 8 * epsilon<Scalar> * point.x().array().abs()) <= 0;
        return window_closes ? close_window(problem, point.x(), iteration, idle) : std::nullopt;
    }

    /// A start on some rows may be the answer, with multipliers that are not known. On a small problem, that is
    /// worth a brief look. It follows `check`.
    std::optional<Status> check_start_on_rows(Problem& problem, Point& point, const Occasion& occasion,
                                              const Deadline& deadline) {
        if (!(occasion.last || problem.form()->size() <= largest_preallocated) ||
            !judge_.is_on_rows(problem, point)) {
            return std::nullopt;
        }
        judge_.set_deadline(occasion.last ? deadline : Deadline::at_once());
        const std::optional<Status> ending = check_by_projection(problem, point, occasion);
        judge_.set_deadline(deadline);
        return ending;
    }

    /// Tests the projection of the target, which it leaves in `nearest`.
    std::optional<Status> check_projection(Problem& problem, const Vector& target, Point& nearest,
                                           const Occasion& occasion) {
        return problem.mirror(target, nearest) && problem.defined(nearest)
                   ? check_by_projection(problem, nearest, occasion)
                   : std::nullopt;
    }

    /// Keeps a point of a run that has ended, if it is the best.
    void consider(Problem& problem, Point& point) {
        residual_ = judge_.residual(problem, point, 0);
        if (const bool inside = judge_.is_inside(problem, point); is_record(inside)) {
            keep(point, 0, inside);
        }
    }

    [[nodiscard]] bool has_run_away(const Problem& problem, const Vector& x) const {
        return std::isfinite(first_residual_) && problem.space().max_norm(x) > Scalar(1e15) * first_size_;
    }

    /// Whether every point that has been checked lies outside C.
    [[nodiscard]] bool has_only_strays() const { return std::isfinite(best_residual_) && !best_is_inside_; }

    /// Whether the best point passes the default test, so that a solution exists whatever tolerance it misses.
    bool is_near_solution(Problem& problem) {
        try {
            return std::isfinite(best_residual_) && examine_best(problem).value <= default_tolerance<Scalar>;
        } catch (const Breakdown&) {
            return false;
        }
    }

    /// Writes the best point and its test into the result. False if no point was ever measured.
    bool report(Problem& problem, Result<Vector>& result) {
        if (std::isinf(best_residual_)) {
            return false;
        }
        try {
            if (!result.converged()) {
                review_failure(problem, result);
            }
            result.test = test_;
            judge_.multipliers(problem, best_, result.multipliers);
        } catch (const Interruption&) {
            result.multipliers.resize(0);  // no time is left for the projections that would say more
        } catch (const Breakdown&) {
            result.multipliers.resize(0);
        }
        result.x = best_.x();
        result.residual = best_residual_;
        return true;
    }

private:
    /// After this many windows with no gain, more iterations are unlikely to help.
    static constexpr int hopeless_windows = 2;

    /// Any point of C is better than one outside.
    [[nodiscard]] bool is_record(bool inside) const {
        return inside == best_is_inside_ ? residual_ < best_residual_ : inside;
    }

    /// It says nothing if the projection fails.
    std::optional<Status> check_by_projection(Problem& problem, Point& point, const Occasion& occasion) {
        judge_.suggest(VectorX<AtLeastDouble<Scalar>>());
        try {
            return check(problem, point, occasion);
        } catch (const Interruption&) {
            return std::nullopt;
        } catch (const Breakdown&) {
            return std::nullopt;
        }
    }

    void keep(const Point& point, Scalar displacement, bool inside) {
        best_ = point;
        best_displacement_ = displacement;
        best_residual_ = residual_;
        best_is_inside_ = inside;
        best_has_multipliers_ = judge_.suggestion().size() > 0;
        best_multipliers_.head(judge_.suggestion().size()) = judge_.suggestion();
    }

    void take_answer(Problem& problem) {
        if (judge_.take_answer(problem, best_)) {
            residual_ = best_residual_ = judge_.residual(problem, best_, best_displacement_);
        }
    }

    Scalar measure_best(Problem& problem) {
        judge_.suggest(best_multipliers_.head(best_has_multipliers_ ? best_multipliers_.size() : 0));
        return judge_.residual(problem, best_, best_displacement_);
    }

    auto examine_best(Problem& problem) {
        measure_best(problem);
        return judge_.examine(problem, best_, {.is_idle = true});
    }

    /// The best point may never have been tested in full, so it is now.
    void review_failure(Problem& problem, Result<Vector>& result) {
        const bool is_stuck = result.status == Status::stalled || result.status == Status::precision_limit;
        const bool is_limit = result.status == Status::iteration_limit || result.status == Status::time_limit;
        if (is_stuck) {
            explain_standstill(examine_best(problem), result);
        } else if (is_limit && idle_windows_ >= hopeless_windows) {
            result.message =
                "The residual had long stopped falling, so there may be no solution: check the sign of F, bound C, "
                "or try another start.";
        }
        test_ = judge_.test(problem, best_, measure_best(problem), true, {.is_idle = is_stuck});
        if (passes(test_) && (is_stuck || result.status == Status::non_finite)) {
            take_answer(problem);
            result.status = Status::converged;
            result.message = {};
        } else if (!Distributed<typename Problem::Space> &&
                   !(is_limit && Vector::SizeAtCompileTime != Eigen::Dynamic)) {
            name_worst_entries(*problem.form(),
                               result);  // with fixed sizes and a fixed budget, nothing may allocate
        }
    }

    static void explain_standstill(const auto& reading, Result<Vector>& result) {
        if (reading.backward <= 64 * epsilon<Scalar>) {
            result.status = Status::precision_limit;  // an inner step may fail on rounding error alone
            result.message = describe(result.status).advice;
        }
        if (reading.backward <= default_tolerance<Scalar> && reading.value > default_tolerance<Scalar>) {
            result.message =
                "The terms of F cancel, so that there is no solution or rounding hides it: bound C to see where x "
                "is pushed, or use a wider scalar type.";
        }
    }

    void name_worst_entries(const typename Problem::Form& form, Result<Vector>& result) const {
        std::vector<Index> variables;
        std::vector<Index> rows;
        for (const Index k : heaviest(judge_.failing_entries())) {
            k < form.variables() ? variables.push_back(k) : rows.push_back(form.origin(k - form.variables()).row);
        }
        result.message = with_worst(result.message, variables, rows);
    }

    /// Whether x is close to the edge of the domain of φ, and most of its residual points over that edge.
    /// In mid-run that counts only once x has settled, since entries under KLD often dip and come back.
    bool presses_on_edge(const Problem& problem, const Vector& x, bool last, bool idle) const {
        if constexpr (Problem::Geometry::has_edge) {
            const auto& space = problem.space();
            const Scalar push = std::min(residual_, std::max(Scalar(1), space.max_norm(x)));
            if (last || (idle && space.max_norm(x - window_start_) < push / 1024)) {
                const auto close = (x - edge_).array() < push / 8;
                return space.max(close.select(judge_.residual_vector(), Scalar(0))) > residual_ / 2 &&
                       residual_ > 1024 * epsilon<Scalar> * space.max_norm(x);
            }
        }
        return false;
    }

    /// Checks are rare while the end is far: the next comes halfway to where the present rate leads.
    void schedule(std::int64_t iteration, int longest_gap, const ConvergenceTest& previous) {
        double gap = std::min(static_cast<double>(longest_gap), 1 + static_cast<double>(iteration));
        if (gap > 1 && iteration > last_check_ && test_.value < previous.value) {
            const double rate =
                std::log(previous.value / test_.value) / static_cast<double>(iteration - last_check_);
            gap = std::max(1.0, std::min(gap, std::log(test_.value / test_.tolerance) / rate / 2));
        }
        last_check_ = iteration;
        next_check_ = iteration + static_cast<std::int64_t>(gap);
    }

    /// A residual that does not fall proves nothing while x travels, as it does on a linear program.
    /// The run ends only if x stands still, or if rounding is all that is left.
    std::optional<Status> close_window(Problem& problem, const Vector& x, std::int64_t iteration, bool idle) {
        idle_windows_ = idle ? idle_windows_ + 1 : 0;
        if (idle) {
            const auto& space = problem.space();
            const bool jitters = space.max_norm(x - window_start_) <= 1024 * epsilon<Scalar> * space.max_norm(x);
            const auto distance = examine_best(problem).backward / epsilon<Scalar>;
            if (distance <= ((still_ || idle_windows_ >= 4) ? 1024 : 64) && (jitters || idle_windows_ >= 4)) {
                return Status::precision_limit;
            }
            if (still_) {
                return Status::stalled;
            }
        }
        window_start_ = x;
        still_ = true;
        window_residual_ = best_residual_;
        window_end_ = iteration + std::max<std::int64_t>(40, iteration / 4);
        return std::nullopt;
    }

    Judge<Problem> judge_;
    Point best_;
    VectorX<AtLeastDouble<Scalar>> best_multipliers_;
    Vector window_start_;
    Maybe<Problem::Geometry::has_edge, Vector> edge_;
    ConvergenceTest test_;
    Scalar residual_ = infinity<Scalar>;
    Scalar best_residual_ = infinity<Scalar>;
    Scalar first_residual_ = infinity<Scalar>;
    Scalar window_residual_ = infinity<Scalar>;
    Scalar first_size_ = 1;
    Scalar best_displacement_ = 0;
    std::int64_t last_check_ = 0;
    std::int64_t next_check_ = 0;
    std::int64_t window_end_ = 0;
    int idle_windows_ = 0;
    bool still_ = false;
    bool best_is_inside_ = false;
    bool best_has_multipliers_ = false;
};

}  // namespace kyfan::detail
