#pragma once

#include <kyfan/accelerate/equilibration.hpp>
#include <kyfan/accelerate/krylov_newton.hpp>
#include <kyfan/accelerate/mixing.hpp>
#include <kyfan/accelerate/new_start.hpp>

namespace kyfan::detail {

/// The route that needs only values of F and projections. The guard takes a few safe steps; then a run of Anderson
/// mixing, or of Newton–Krylov once that is worth its cost, sets out from the guard's point and goes on while it
/// makes progress. The guard moves to the run's best point only if that is better, and below a bound that tends to
/// zero. So either the residual tends to zero through such moves, or they end and the guard converges alone.
template <class Vector, class Space>
class MatrixFree {
    using Problem = MatrixFreeProblem<Vector, Space>;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    MatrixFree(const Problem& problem, const Point& first);

    /// Takes the memory that would otherwise be taken when a part is first used.
    void reserve(const Problem& problem);
    /// Begins again, and keeps the workspace and the step length. `first` may be the present point.
    void restart(const Point& first);
    /// One iteration. Newton–Krylov takes no part in it unless `may_use_krylov`.
    void step(Problem& problem, bool may_use_krylov);

    [[nodiscard]] Point& point() { return plan_.phase == Phase::guard ? guard_.point() : run_.shown(); }
    [[nodiscard]] const Point& point() const { return plan_.phase == Phase::guard ? guard_.point() : run_.shown(); }
    [[nodiscard]] double step_size() const { return guard_.step(); }
    /// The least length of a forward step so far, for each unit of step size.
    [[nodiscard]] Scalar least_merit() const { return plan_.least_merit; }
    /// The iterations before Newton–Krylov first takes part; 0 if it never will.
    [[nodiscard]] double wait_for_krylov() const {
        return std::isfinite(krylov_cost_) ? krylov_delay * krylov_cost_ : 0;
    }
    /// What produced the present point.
    [[nodiscard]] std::string_view name() const { return plan_.name; }

private:
    enum class Phase { guard, mixing, krylov };

    /// Newton–Krylov waits until the first-order steps have cost this many of its steps, and twice as long after
    /// each attempt, up to a limit.
    static constexpr double krylov_delay = 3;
    static constexpr int most_doublings = 6;
    /// Runs in a row that may fail before Newton–Krylov tries other starts, as it must without monotonicity.
    static constexpr int failures_before_new_starts = 4;
    /// The variables are rescaled at this iteration, which an easy problem never reaches, and a few times more.
    static constexpr std::int64_t first_rescaling = 36;
    static constexpr std::int64_t last_rescaling = 2000;
    /// The guard's first moves are free. After them, the merit at move k must be below 1/k of their largest.
    static constexpr std::int64_t free_moves = 8;

    struct Plan {
        Phase phase = Phase::guard;
        std::string_view name = "the start";
        bool going_well = true;
        std::int64_t iterations = 0;
        std::int64_t guard_steps_left = 1;
        std::int64_t pause = 1;
        std::int64_t moves = 0;
        std::int64_t krylov_at = 0;
        std::int64_t rescale_at = first_rescaling;
        int krylov_attempts = 0;
        int failures = 0;  // runs in a row that did not halve the record
        int new_starts = 0;
        Scalar highest_merit = 0;
        Scalar least_merit = infinity<Scalar>;
        Scalar record = infinity<Scalar>;
    };

    void choose(Problem& problem, bool may_use_krylov);
    [[nodiscard]] bool krylov_is_due() const;
    void begin_run(Problem& problem, Phase phase);
    void end_run();

    Guard<Problem> guard_;
    AcceleratedRun<Problem> run_;
    Mixing<Problem> mixing_;
    Equilibration<Problem> equilibration_;
    std::optional<KrylovNewton<Problem>> krylov_;
    double krylov_cost_;
    Plan plan_;
};

template <class Vector, class Space>
MatrixFree<Vector, Space>::MatrixFree(const Problem& problem, const Point& first)
    : guard_(problem, first), run_(first), mixing_(problem), krylov_cost_(KrylovNewton<Problem>::cost(problem)) {}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::reserve(const Problem& problem) {
    if (problem.can_rescale()) {
        equilibration_.reserve(problem);
    }
    if (problem.total_dimension() <= largest_preallocated) {
        krylov_.emplace(problem);
    }
}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::restart(const Point& first) {
    guard_.point() = first;
    // What finished the last problem suits this one.
    plan_ = {.krylov_at = plan_.phase == Phase::krylov ? std::numeric_limits<int>::min() : 0};
}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::step(Problem& problem, bool may_use_krylov) {
    choose(problem, may_use_krylov);
    ++plan_.iterations;
    if (plan_.phase == Phase::guard) {
        guard_.advance(problem);
        --plan_.guard_steps_left;
        plan_.name = "extragradient with a line search";
        return;
    }
    if (plan_.phase == Phase::mixing) {
        plan_.going_well = mixing_.advance(problem, guard_, run_);
        plan_.name = "Anderson mixing";
    } else if (krylov_) {
        plan_.going_well = krylov_->advance(problem, guard_, run_);
        plan_.krylov_at = plan_.iterations;
        plan_.name = "Newton-Krylov";
    }
    plan_.least_merit = std::min(plan_.least_merit, run_.merit());
}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::choose(Problem& problem, bool may_use_krylov) {
    if (!plan_.going_well) {
        end_run();
    }
    if (plan_.phase == Phase::krylov) {
        return;
    }
    if (may_use_krylov && krylov_is_due()) {
        begin_run(problem, Phase::krylov);
    } else if (problem.can_rescale() && plan_.iterations >= plan_.rescale_at) {
        plan_.rescale_at =
            plan_.iterations < last_rescaling ? 5 * plan_.iterations : std::numeric_limits<std::int64_t>::max();
        end_run();
        guard_.calibrate(problem);
        equilibration_.apply(problem, guard_, run_.current());
    } else if (plan_.phase == Phase::guard && plan_.guard_steps_left <= 0) {
        begin_run(problem, Phase::mixing);
    }
}

template <class Vector, class Space>
bool MatrixFree<Vector, Space>::krylov_is_due() const {
    return static_cast<double>(plan_.iterations - plan_.krylov_at) >
           std::ldexp(1 + krylov_delay * krylov_cost_, std::min(plan_.krylov_attempts, most_doublings));
}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::begin_run(Problem& problem, Phase phase) {
    end_run();
    guard_.calibrate(problem);
    run_.begin(problem, guard_);
    plan_.phase = phase;
    if (phase == Phase::mixing) {
        run_.try_average(problem, guard_);
        mixing_.begin();
        return;
    }
    // Every fourth attempt still begins at the guard's point, which may be improving.
    if (plan_.failures >= failures_before_new_starts && plan_.krylov_attempts % 4 != 0) {
        visit_new_start(problem, guard_, run_, plan_.new_starts++);
    }
    (krylov_ ? *krylov_ : krylov_.emplace(problem)).begin(run_);
    ++plan_.krylov_attempts;
}

template <class Vector, class Space>
void MatrixFree<Vector, Space>::end_run() {
    plan_.going_well = true;
    if (std::exchange(plan_.phase, Phase::guard) == Phase::guard) {
        return;
    }
    const Scalar merit = run_.best_merit();
    if (plan_.moves < free_moves) {
        plan_.highest_merit = std::max(plan_.highest_merit, run_.first_merit());
    }
    if (merit < Scalar(0.99) * run_.first_merit() &&
        merit * static_cast<Scalar>(plan_.moves) <= free_moves * plan_.highest_merit) {
        guard_.point() = run_.best();
        ++plan_.moves;
    }
    const bool paid_off = merit < std::min(plan_.record, run_.first_merit()) / 2;
    plan_.record = paid_off ? merit : plan_.record;
    plan_.failures = paid_off ? 0 : plan_.failures + 1;
    // The guard's average is restarted at each run, and on games it needs ever longer stretches.
    plan_.pause = paid_off ? std::max<std::int64_t>(1, plan_.pause / 4)
                           : std::min(2 * plan_.pause, 32 + plan_.iterations / 16);
    plan_.guard_steps_left = plan_.pause;
    guard_.restart_average();
}

#ifdef KYFAN_COMPILED
extern template class MatrixFree<Eigen::VectorXd, EuclideanSpace>;
#endif

}  // namespace kyfan::detail
