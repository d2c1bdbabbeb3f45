#pragma once

#include <kyfan/core/patience.hpp>
#include <kyfan/linalg/anderson.hpp>
#include <kyfan/linalg/shortening.hpp>
#include <kyfan/stages/equilibration.hpp>
#include <kyfan/stages/stage.hpp>

namespace kyfan::detail {

/// The extragradient method with a line search, accelerated by Anderson mixing. It needs only values of F and
/// projections, and converges on any continuous pseudomonotone problem that has a solution.
///
/// Each extragradient step comes nearer to every solution. Between such steps, a run of mixed forward steps sets
/// out from their point, at one evaluation each. Its best point is adopted only if that is better, and below a
/// bound that tends to zero. So either the residual tends to zero through such moves, or they end and the
/// extragradient steps converge alone.
template <class Scalar>
class AcceleratedExtragradient final : public Stage<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    [[nodiscard]] std::string_view name() const override { return "accelerated extragradient"; }

    void reserve(Problem<Scalar>& problem) override {
        const Index n = problem.variables();
        for (FieldPoint<Scalar>* point : {&at_, &trial_, &spare_}) {
            point->resize(n);
        }
        for (Vector* vector : {&image_, &mixed_, &average_, &problem.units}) {
            vector->resize(n);
        }
        if (!anderson_) {
            anderson_ = Polymorphic<Anderson<Vector>>::make(problem.space, n);
        }
    }

    bool begin(Problem<Scalar>& problem, const Iterate<Scalar>& start) override {
        reserve(problem);
        state_ = {};
        run_.reset();
        if (!at_.start_at(problem, start)) {
            throw Breakdown(Status::non_finite);
        }
        assign(average_, at_.x);
        measure_step(problem, at_, trial_);
        return true;
    }

    Step<Scalar> step(Problem<Scalar>& problem, Iterate<Scalar>& best) override {
        if (state_.steps == state_.rescale_at) {
            end_run();
            state_.peak = equilibrate(problem, at_, trial_, image_, mixed_) ? 0 : state_.peak;
            state_.rescale_at *= state_.steps < last_rescaling ? rescaling_interval : 0;
        } else if (!run_ && state_.steps_before_run <= 0) {
            begin_run(problem);
        }
        if (run_) {
            const bool goes_on = mix(problem);
            (run_->merit <= most_rise * run_->least_merit ? trial_ : spare_).write_to(best);
            goes_on ? void() : end_run();
        } else {
            take_extragradient_step(problem);
            at_.write_to(best);
        }
        ++state_.steps;
        const Scalar merit = state_.first_merit > 0 ? state_.least_merit / state_.first_merit : 1;
        return {.goes_on = true, .has_moved = true, .merit = merit, .is_projected = true};
    }

private:
    /// The step times the slope of F must stay below 1. It is kept near the second number, and may grow fourfold.
    static constexpr Scalar most_step_times_slope = Scalar(0.95);
    static constexpr Scalar usual_step_times_slope = Scalar(0.7);
    static constexpr Scalar growth = 4;
    /// The variables are rescaled after this many steps, which an easy problem never takes, and a few times more.
    static constexpr std::int64_t first_rescaling = 36;
    static constexpr std::int64_t rescaling_interval = 5;
    static constexpr std::int64_t last_rescaling = 2000;
    /// A run ends when its merit has risen this much, and no extrapolation is this much longer than x has been.
    static constexpr Scalar most_rise = 16;
    /// The first runs are adopted freely. After them, the merit of run k must be below 1/k of their largest.
    static constexpr std::int64_t free_moves = 8;
    /// An average of fewer steps is not worth an evaluation.
    static constexpr int least_averaged = 8;

    struct State {
        std::int64_t steps = 0;
        std::int64_t rescale_at = first_rescaling;
        std::int64_t steps_before_run = 1;
        std::int64_t pause = 1;  // between runs
        std::int64_t moves = 0;  // to the point of a run
        int averaged_steps = 0;
        Scalar averaged_length = 0;
        Scalar peak = 0;  // the largest that x has been
        Scalar first_merit = 0;
        Scalar highest_merit = 0;
        Scalar least_merit = infinity<Scalar>;
        Scalar paid_merit = infinity<Scalar>;  // after the last run that halved it
    };

    /// A run of mixed steps. It stands at `trial_`, whose forward step is `image_`, and its best point is `spare_`.
    struct Run {
        Scalar first_merit = infinity<Scalar>;
        Scalar least_merit = infinity<Scalar>;
        Scalar merit = infinity<Scalar>;
        /// The memory of the mixing is stale after two turns that gain less than a few percent.
        Patience patience{2 * Anderson<Vector>::memory, 1.03};
    };

    void take_extragradient_step(Problem<Scalar>& problem) {
        Scalar& step = problem.step = std::min(problem.step, longest_step(problem));
        Scalar step_times_slope = 0;
        shorten_until(step, [&](Scalar& /*step*/) {
            if (!trial_.move(problem, at_.x - steps_of(problem).cwiseProduct(at_.field), step)) {
                return false;
            }
            const auto [move, change] = problem.space.norms((trial_.x - at_.x).cwiseQuotient(problem.units),
                                                            (trial_.field - at_.field).cwiseProduct(problem.units));
            step_times_slope = move > 0 ? step * change / move : 0;
            if (step_times_slope > most_step_times_slope) {
                step *= std::clamp(2 * usual_step_times_slope / step_times_slope, Scalar(1) / 64, Scalar(1));
                return false;
            }
            return spare_.move(problem, at_.x - steps_of(problem).cwiseProduct(trial_.field), step);
        });
        std::swap(at_, spare_);
        state_.averaged_length += step;
        ++state_.averaged_steps;
        --state_.steps_before_run;
        assign(average_, average_ + step / state_.averaged_length * (trial_.x - average_));
        step *=
            step_times_slope * growth > usual_step_times_slope ? usual_step_times_slope / step_times_slope : growth;
    }

    /// A projection from far away loses digits, except on a box.
    Scalar longest_step(const Problem<Scalar>& problem) {
        const Scalar reach = problem.is_box() ? Scalar(1e20) : 1 / std::sqrt(std::sqrt(problem.precision));
        state_.peak = std::max(state_.peak, length_in_units(problem, at_.x));
        const Scalar size = problem.space.max_norm(problem.units.cwiseProduct(at_.field));
        return std::min(state_.peak > 0 ? reach * state_.peak / size : infinity<Scalar>,
                        std::sqrt(Scalar(std::numeric_limits<double>::max())));
    }

    /// Where the iterates circle a solution, as in a game, the average of the predictors is the better start.
    void begin_run(Problem<Scalar>& problem) {
        Run run;
        trial_.copy(at_);
        spare_.copy(at_);
        run.first_merit = run.least_merit = run.merit = forward_step(problem, trial_, image_);
        if (state_.averaged_steps >= least_averaged &&
            !(visit(problem, average_, run) && run.merit < run.first_merit)) {
            trial_.copy(spare_);
            run.merit = forward_step(problem, trial_, image_);
        }
        state_.first_merit = state_.first_merit > 0 ? state_.first_merit : run.first_merit;
        anderson_->reset();
        run_ = run;
    }

    /// False if F or the forward step is not finite at the projection of the target.
    bool visit(Problem<Scalar>& problem, const Vector& target, Run& run) {
        run.merit = trial_.move(problem, target) ? forward_step(problem, trial_, image_) : infinity<Scalar>;
        if (run.merit < run.least_merit) {
            run.least_merit = run.merit;
            spare_.copy(trial_);
        }
        state_.least_merit = std::min(state_.least_merit, run.merit);
        return std::isfinite(run.merit);
    }

    /// False when the run should end.
    bool mix(Problem<Scalar>& problem) {
        problem.check_deadline();
        anderson_->extrapolate(problem.space, image_, (image_ - trial_.x).cwiseQuotient(problem.units), mixed_);
        // Along a direction in which F is flat, the extrapolation is rounding error divided by nothing.
        const Scalar reach = most_rise * std::max(state_.peak, length_in_units(problem, image_));
        if (const Scalar leap = length_in_units(problem, mixed_ - image_); leap > reach) {
            mixed_ = image_ + reach / leap * (mixed_ - image_);
        }
        return visit(problem, mixed_, *run_) && run_->merit < most_rise * run_->least_merit &&
               run_->patience.allows(static_cast<double>(run_->merit / run_->first_merit));
    }

    void end_run() {
        if (!run_) {
            return;
        }
        const Run run = *std::exchange(run_, std::nullopt);
        if (state_.moves < free_moves) {
            state_.highest_merit = std::max(state_.highest_merit, run.first_merit);
        }
        if (run.least_merit < Scalar(0.99) * run.first_merit &&
            run.least_merit * static_cast<Scalar>(state_.moves) <= free_moves * state_.highest_merit) {
            std::swap(at_, spare_);
            ++state_.moves;
        }
        const bool has_paid = run.least_merit < std::min(state_.paid_merit, run.first_merit) / 2;
        state_.paid_merit = has_paid ? run.least_merit : state_.paid_merit;
        // The average is restarted at each run, and on games it needs ever longer stretches.
        state_.pause = has_paid ? std::max<std::int64_t>(1, state_.pause / 4)
                                : std::min(2 * state_.pause, 32 + state_.steps / 16);
        state_.steps_before_run = state_.pause;
        state_.averaged_length = 0;
        state_.averaged_steps = 0;
    }

    FieldPoint<Scalar> at_, trial_, spare_;  // between runs, the last two are the predictor and the corrector
    Vector image_, mixed_, average_;
    Polymorphic<Anderson<Vector>> anderson_;
    std::optional<Run> run_;
    State state_;
};

template <class Scalar>
Polymorphic<Stage<Scalar>> extragradient_stage() {
    return make_stage<AcceleratedExtragradient, Scalar>();
}

}  // namespace kyfan::detail
