#pragma once

#include <kyfan/engine/iteration.hpp>
#include <kyfan/verdict/explanation.hpp>
#include <kyfan/verdict/judge.hpp>

namespace kyfan::detail {

/// Follows a run from test to test: keeps the best point, says when the next test is due, and recognises the
/// endings that the iterates themselves show.
template <class Scalar>
class Monitor {
    using Vector = VectorX<Scalar>;
    using Problem = detail::Problem<Scalar>;
    using Point = TestedPoint<Scalar>;

public:
    explicit Monitor(const Problem& problem)
        : judge_(Polymorphic<Judge<Scalar>>::make(problem)),
          best_{Vector(problem.variables()), Vector(problem.variables()), Vector(problem.form->rows())},
          window_start_(Vector::Zero(problem.variables())) {}

    /// Forgets the points seen so far.
    void restart(const Vector& x0) {
        judge_->restart(x0);
        best_.residual = first_size_ = infinity<Scalar>;
        best_.is_inside = false;
    }

    void begin_run(const Options& options, std::int64_t iteration) {
        judge_->begin_run(options);
        last_check_ = next_check_ = window_end_ = iteration;
        window_residual_ = infinity<Scalar>;
        idle_windows_ = 0;
    }

    /// An iteration that has left the candidate as it was says nothing about whether the run has stalled.
    void skip() { ++window_end_; }

    [[nodiscard]] bool is_due(std::int64_t iteration) const { return iteration >= next_check_; }
    [[nodiscard]] Scalar last_residual() const { return residual_; }
    Scalar residual(Problem& problem, const Point& point) { return judge_->residual(problem, point); }
    /// After `check`.
    [[nodiscard]] bool is_on_rows(const Problem& problem, const Point& point) const {
        return judge_->is_on_rows(problem, point);
    }

    /// Tests the point, and returns the status if the run should end. The `last` test of a run is made in full.
    std::optional<Status> check(Problem& problem, const Candidate<Scalar>& candidate, std::string_view method,
                                std::int64_t iteration, bool last) {
        const Point& point = candidate.point;
        residual_ = judge_->residual(problem, point);
        if (std::isinf(first_size_)) {
            first_size_ = std::max({Scalar(1), problem.space.max_norm(point.x), residual_});
        }
        const bool window_closes = candidate.may_end && iteration >= window_end_;
        const bool idle = window_closes && !(std::min(best_.residual, residual_) < least_fall * window_residual_);
        Circumstances circumstances = candidate.circumstances;
        circumstances.is_idle = idle;
        const ConvergenceTest previous = std::exchange(
            test_, judge_->test(problem, point, last || idle || circumstances.is_promising, circumstances));
        keep(problem, point, method, passes(test_) || candidate.is_anchored);
        if (passes(test_) && (candidate.may_end || last)) {
            take_answer(problem);
            return Status::converged;
        }
        if (!candidate.has_fallback && has_run_away(problem, point.x) &&
            residual_ > std::min(judge_->first_residual(), 16 * best_.residual) / 2) {
            return Status::diverged;
        }
        if (candidate.edge && is_pushed_over_edge(problem, point.x, *candidate.edge, last, idle)) {
            return Status::outside_domain;
        }
        schedule(iteration, candidate.longest_check_gap, candidate.may_end ? previous : test_);
        const auto travel = (point.x - window_start_).array().abs();
        is_still_ = is_still_ && problem.space.max(travel - 8 * problem.precision * point.x.array().abs()) <= 0;
        return window_closes ? close_window(problem, candidate, iteration, idle) : std::nullopt;
    }

    /// Keeps a point of a run that has ended, if it is the best.
    void consider(Problem& problem, const Point& point, std::string_view method) {
        residual_ = judge_->residual(problem, point);
        keep(problem, point, method, false);
    }

    [[nodiscard]] bool has_run_away(const Problem& problem, In<Scalar> x) const {
        return problem.space.max_norm(x) > Scalar(1e15) * first_size_;
    }

    /// Whether every point that has been tested lies outside C.
    [[nodiscard]] bool has_only_points_outside() const { return std::isfinite(best_.residual) && !best_.is_inside; }

    /// Whether the best point passes the default test, so that a solution exists whatever tolerance it misses.
    bool is_near_solution(Problem& problem) {
        try {
            return std::isfinite(best_.residual) && examine_best(problem).value <= problem.default_tolerance;
        } catch (const Breakdown&) {
            return false;
        }
    }

    /// Writes the best point and its test into the result. False if no point was ever measured.
    bool report(Problem& problem, Result<Vector>& result) {
        if (std::isinf(best_.residual)) {
            return false;
        }
        try {
            if (!result.converged()) {
                review_failure(problem, result);
            }
            result.test = test_;
            judge_->write_multipliers(problem, best_.point(), result.multipliers);
        } catch (const Interruption&) {
            result.multipliers.resize(0);  // no time is left for the projections that would say more
        } catch (const Breakdown&) {
            result.multipliers.resize(0);
        }
        result.x = best_.x;
        result.residual = best_.residual;
        result.method = best_.method;
        return true;
    }

private:
    /// A window is so many iterations, or a quarter of all so far. It is idle unless the residual falls to this
    /// share.
    static constexpr std::int64_t least_window = 40;
    static constexpr Scalar least_fall = Scalar(0.999);
    /// After this many idle windows, more iterations are unlikely to help.
    static constexpr int hopeless_windows = 2;

    struct Best {
        Vector x, field, multipliers;
        Index known_multipliers = 0;  // all or none
        Scalar displacement = 0;
        Scalar residual = infinity<Scalar>;
        bool is_inside = false;
        std::string_view method{};

        [[nodiscard]] Point point() const {
            return {view_of(x), view_of(field), {multipliers.data(), known_multipliers}, displacement};
        }
    };

    /// Any point of C is better than one outside.
    void keep(const Problem& problem, const Point& point, std::string_view method, bool in_any_case) {
        const bool is_inside = judge_->is_inside(problem, point);
        if (in_any_case || (is_inside == best_.is_inside ? residual_ < best_.residual : is_inside)) {
            assign(best_.x, point.x);
            assign(best_.field, point.field);
            best_.known_multipliers = point.multipliers.size();
            best_.multipliers.head(best_.known_multipliers) = point.multipliers;
            best_.displacement = point.displacement;
            best_.residual = residual_;
            best_.is_inside = is_inside;
            best_.method = method;
        }
    }

    void take_answer(Problem& problem) {
        if (judge_->write_answer(problem, best_.x, best_.field, best_.multipliers.head(best_.known_multipliers))) {
            residual_ = best_.residual = judge_->residual(problem, best_.point());
        }
    }

    auto examine_best(Problem& problem) {
        judge_->residual(problem, best_.point());
        return judge_->examine(problem, best_.point(), {.is_idle = true});
    }

    /// The best point may never have been tested in full, so it is now.
    void review_failure(Problem& problem, Result<Vector>& result) {
        const bool is_stuck = result.status == Status::stalled || result.status == Status::precision_limit;
        const bool is_limit = result.status == Status::iteration_limit || result.status == Status::time_limit;
        if (is_stuck) {
            explain_standstill(problem, examine_best(problem), result);
        } else if (is_limit && idle_windows_ >= hopeless_windows) {
            result.message =
                "The residual had long stopped falling, so there may be no solution: check the sign of F, bound C, "
                "or try another start.";
        }
        judge_->residual(problem, best_.point());
        test_ = judge_->test(problem, best_.point(), true, {.is_idle = is_stuck});
        if (passes(test_) && (is_stuck || result.status == Status::non_finite)) {
            take_answer(problem);
            result.status = Status::converged;
            result.message.clear();
        } else if (!problem.space.is_divided()) {
            list_worst_entries(*problem.form, judge_->failing_entries(problem), result);
        }
    }

    static void explain_standstill(const Problem& problem, const auto& reading, Result<Vector>& result) {
        if (reading.backward <= 64 * problem.precision) {
            result.status = Status::precision_limit;  // an inner step may fail on rounding error alone
            result.message = describe(result.status).advice;
        }
        if (reading.backward <= problem.default_tolerance && reading.value > problem.default_tolerance) {
            result.message =
                "The terms of F cancel, so that there is no solution or rounding hides it: bound C to see where x "
                "is pushed, or use a wider scalar type.";
        }
    }

    /// Whether x is close to the edge of the domain of φ, and most of its residual points over that edge.
    /// In mid-run that counts only once x has settled, since entries under KLD often dip and come back.
    bool is_pushed_over_edge(const Problem& problem, In<Scalar> x, In<Scalar> edge, bool last, bool idle) const {
        const auto& space = problem.space;
        const Scalar push = std::min(residual_, std::max(Scalar(1), space.max_norm(x)));
        if (!last && !(idle && space.max_norm(x - window_start_) < push / 1024)) {
            return false;
        }
        const auto close = (x - edge).array() < push / 8;
        return space.max(close.select(judge_->residual_vector(), Scalar(0))) > residual_ / 2 &&
               residual_ > 1024 * problem.precision * space.max_norm(x);
    }

    /// Tests are rare while the end is far: the next comes halfway to where the present rate leads.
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
    std::optional<Status> close_window(Problem& problem, const Candidate<Scalar>& candidate, std::int64_t iteration,
                                       bool idle) {
        const View<Scalar>& x = candidate.point.x;
        idle_windows_ = idle ? idle_windows_ + 1 : 0;
        if (idle) {
            const auto& space = problem.space;
            const bool jitters = space.max_norm(x - window_start_) <= 1024 * problem.precision * space.max_norm(x);
            const Scalar distance = examine_best(problem).backward / problem.precision;
            if (distance <= ((is_still_ || idle_windows_ >= 4) ? 1024 : 64) && (jitters || idle_windows_ >= 4)) {
                return Status::precision_limit;
            }
            if (is_still_ && !candidate.has_fallback) {
                return Status::stalled;
            }
        }
        window_start_ = x;
        is_still_ = true;
        window_residual_ = best_.residual;
        window_end_ = iteration + std::max(least_window, iteration / 4);
        return std::nullopt;
    }

    Polymorphic<Judge<Scalar>> judge_;
    Best best_;
    Vector window_start_;
    ConvergenceTest test_;
    Scalar residual_ = infinity<Scalar>;
    Scalar window_residual_ = infinity<Scalar>;
    Scalar first_size_ = infinity<Scalar>;  // of x and its residual at the first test
    std::int64_t last_check_ = 0;
    std::int64_t next_check_ = 0;
    std::int64_t window_end_ = 0;
    int idle_windows_ = 0;
    bool is_still_ = false;  // since the window began
};

}  // namespace kyfan::detail
