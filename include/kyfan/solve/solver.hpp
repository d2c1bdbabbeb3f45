#pragma once

#include <chrono>
#include <kyfan/core/progress.hpp>
#include <kyfan/prox/project.hpp>
#include <kyfan/solve/automatic.hpp>
#include <kyfan/solve/checks.hpp>
#include <kyfan/solve/monitor.hpp>
#include <optional>

namespace kyfan {
namespace detail {

/// Asks for a solver that nobody sees between its steps, so that it may take memory only as it needs it.
struct Unobserved {};

}  // namespace detail

/// One solve, to be stepped by hand or run to its end. It is a value: a copy carries on with the same bits.
template <class F, class Set, RealVector Vector, Method Algorithm = Automatic,
          InnerProductSpace Space = EuclideanSpace>
class Solver {
    static_assert(detail::check_parts<F, Set, Vector, Space>());

    using Phi = std::remove_cvref_t<decltype(std::declval<const Algorithm&>().geometry())>;
    using Problem = detail::Problem<F, Set, Phi, Space, Vector>;
    using Scalar = typename Vector::Scalar;
    using Point = typename Problem::Point;
    using State =
        decltype(std::declval<const Algorithm&>().start(std::declval<Problem&>(), std::declval<Point&>()));
    using Clock = std::chrono::steady_clock;

public:
    template <RealVector Start>
    Solver(const F& f, Set C, const Start& x0, Algorithm method = {}, const Options& options = {},
           const Space& space = {})
        : Solver(detail::Unobserved{}, f, std::move(C), x0, std::move(method), options, space) {
        attempt([&] { method_.reserve(problem_, state()); });
    }

    template <RealVector Start>
    Solver(detail::Unobserved /*tag*/, const F& f, Set C, const Start& x0, Algorithm method, const Options& options,
           const Space& space)
        : method_(std::move(method)),
          options_(detail::agreed(options, space)),
          x0_(detail::checked_start<Vector>("x0", f, C, space, x0)),
          problem_(f, std::move(C), checked_geometry(space), space),
          monitor_(problem_),
          first_(problem_.point()) {
        space.together([&] { method_.validate(detail::Theorem(!options.allow_unproven)); });
        begin();
    }

    /// Takes a changed bifunction of the same type, and starts from the present point. The counts go back to zero.
    /// The workspace, the warm starts, and what the plain solve has learnt about an unchanged matrix are kept.
    void reset(const F& f) { reset(f, state_ ? method_.candidate(state()).x() : x0_); }

    template <detail::VectorLike<Vector> Start>
    void reset(const F& f, const Start& x0) {
        x0_ = detail::checked_start<Vector>("x0", f, problem_.set(), problem_.space(), x0);
        if constexpr (requires { state().prepare_for(problem_, f); }) {
            if (state_) {
                state().prepare_for(problem_, f);
            }
        }
        problem_.replace(f);
        monitor_.reset();
        breakdown_.reset();
        iterations_ = 0;
        total_step_ = 0;
        begin();
    }

    /// One iteration, with no test and no limit. False if the method has broken down; `run` then says why.
    bool step() {
        return attempt([&] { advance(); });
    }

    /// The method's raw x_k, which may lie outside C.
    [[nodiscard]] const Vector& iterate() const { return state_ ? method_.iterate(*state_).x() : x0_; }
    [[nodiscard]] double step_size() const { return state_ ? method_.step_size(*state_) : 0; }
    [[nodiscard]] std::int64_t iterations() const { return iterations_; }
    [[nodiscard]] std::int64_t evaluations() const { return problem_.evaluations(); }
    [[nodiscard]] std::int64_t projections() const { return problem_.projections(); }

    /// Iterates from the present state to an ending. The limits apply to this call, so calling again resumes.
    template <Observer<Vector> Watch = detail::NoObserver>
    Result<Vector> run(Watch&& observer = {}) {
        Result<Vector> result;
        attempt([&] { result.status = iterate_to_ending(observer); });
        report(result);
        return result;
    }

    /// The same with other limits or another tolerance, which stay in force.
    template <Observer<Vector> Watch = detail::NoObserver>
    Result<Vector> run(const Options& options, Watch&& observer = {}) {
        options_ = detail::agreed(options, problem_.space());
        return run(observer);
    }

private:
    /// Without a state there is a breakdown, and then no work is done.
    State& state() { return *state_; }

    decltype(auto) checked_geometry(const Space& space) const {
        if constexpr (detail::Distributed<Space>) {
            static_assert(
                requires { Problem::Geometry::separable; },
                "kyfan: on several processes the Bregman function must be separable");
            space.together([&] { detail::make_geometry<Vector>(method_.geometry(), space, x0_.size()); });
        }
        return method_.geometry();
    }

    void begin() {
        attempt([&] {
            problem_.enter(x0_, first_);
            x0_ = first_.x();
            if constexpr (requires { method_.restart(problem_, state(), first_); }) {
                if (state_) {
                    method_.restart(problem_, state(), first_);
                } else {
                    state_.emplace(problem_, first_);  // in place, since a state worth keeping is large
                }
            } else {
                state_.emplace(method_.start(problem_, first_));
            }
        });
    }

    void advance() {
        const double step = step_size();
        method_.aim_at(state(), options_.tolerance.value_or(0));
        method_.step(problem_, state(), iterations_ + 1);
        if constexpr (detail::Residual<Problem>::has_multipliers && requires { state().multipliers(); }) {
            if (method_.has_new_candidate(state())) {
                monitor_.judge().suggest(state().multipliers());
            }
        }
        ++iterations_;
        if (options_.keep_average) {
            total_step_ += step;
            if (average_.size() == 0) {
                average_ = x0_;
            }
            average_ += static_cast<Scalar>(total_step_ > 0 ? step / total_step_ : 1) *
                        (method_.averaged(state()).x() - average_);
        }
    }

    /// An anchored method goes on until next to no weight is left on its start.
    bool may_end() {
        if constexpr (Algorithm::anchored) {
            return state().start_weight < 1e-3;
        } else {
            return true;
        }
    }

    /// Does the work unless the solve has broken down, and records a breakdown if it does now.
    template <class Work>
    bool attempt(Work&& work) {
        if (!breakdown_) {
            try {
                work();
            } catch (const detail::Breakdown& failure) {
                const bool overflowed =
                    failure.status() != Status::infeasible && monitor_.has_run_away(problem_, iterate());
                breakdown_ = overflowed ? detail::Breakdown(Status::diverged) : failure;
            }
        }
        return !breakdown_;
    }

    template <class Watch>
    Status iterate_to_ending(Watch& observer) {
        const Clock::time_point started = Clock::now();
        monitor_.begin(options_, iterations_);
        // An observer on any process makes all of them do what it needs.
        constexpr bool present = !std::same_as<std::remove_const_t<Watch>, detail::NoObserver>;
        const bool watched = problem_.space().anywhere(present);
        const bool measured = problem_.space().anywhere(detail::reads_residual(observer));
        detail::Maybe<present || detail::Distributed<Space>, Vector> previous(iterate());
        for (std::int64_t taken = 0;; ++taken) {
            std::optional<Status> interruption = limit_reached(taken, started);
            if constexpr (present || detail::Distributed<Space>) {
                if (watched && asks_to_stop(observer, progress(started, previous, measured, taken > 0))) {
                    interruption = Status::stopped;
                }
            }
            if (!interruption && taken > 0 && !method_.has_new_candidate(state())) {
                monitor_.skip();
            } else if (interruption || monitor_.due(iterations_)) {
                const std::optional<Status> ending = monitor_.check(
                    problem_, method_.candidate(state()),
                    {iterations_, Algorithm::longest_check_gap, method_.displacement(problem_, state()),
                     interruption.has_value(), Algorithm::anchored, may_end()});
                if (ending || interruption) {
                    return ending ? *ending : *interruption;
                }
            }
            advance();
        }
    }

    [[nodiscard]] std::optional<Status> limit_reached(std::int64_t taken, Clock::time_point started) const {
        if (taken >= options_.max_iterations) {
            return Status::iteration_limit;
        }
        if (std::isfinite(options_.time_limit.count()) &&
            problem_.space().anywhere(Clock::now() - started >= options_.time_limit)) {
            return Status::time_limit;
        }
        return std::nullopt;
    }

    /// Moves `previous` on to the present iterate.
    Progress<Vector> progress(Clock::time_point started, Vector& previous, bool measured, bool has_moved) {
        Point& point = method_.candidate(state());
        const Scalar residual =
            measured ? monitor_.judge().residual(problem_, point, method_.displacement(problem_, state()))
                     : monitor_.last_residual();
        const auto [length, previous_norm] = problem_.space().norms(iterate() - previous, previous);
        const double move = has_moved ? static_cast<double>(length) : detail::infinity<double>;
        const double prediction = method_.prediction(state());
        detail::assign(previous, iterate());
        return {iterations_,
                point.x(),
                iterate(),
                residual,
                step_size(),
                evaluations(),
                projections(),
                std::chrono::duration<double>(Clock::now() - started).count(),
                move,
                static_cast<double>(previous_norm),
                has_moved && std::isfinite(prediction) ? prediction : move};
    }

    template <class Watch>
    bool asks_to_stop(Watch& observer, const Progress<Vector>& now) const {
        return problem_.space().sum_together(
                   [&] { return detail::consult(observer, now) == Action::stop ? 1.0 : 0.0; }) > 0;
    }

    void report(Result<Vector>& result) {
        result.status = breakdown_ ? breakdown_->status() : result.status;
        result.message = breakdown_ ? breakdown_->advice() : detail::describe(result.status).advice;
        if (Algorithm::anchored && result.status == Status::iteration_limit) {
            result.message = "An anchored method gains only as 1/k: loosen the tolerance, or use solve_nearest.";
        }
        bool measured = false;
        try {
            measured = monitor_.report(problem_, result);
        } catch (const detail::Breakdown& failure) {
            result.status = failure.status();
            result.message = failure.advice();
        }
        if (!measured) {
            result.x = x0_;
        }
        result.method = state_ ? method_.name(*state_) : "none";
        result.average = average_;
        result.iterations = iterations_;
        result.evaluations = evaluations();
        result.projections = projections();
    }

    Algorithm method_;
    Options options_;
    Vector x0_;
    Problem problem_;
    detail::Monitor<Problem> monitor_;
    Point first_;
    std::optional<State> state_;  // empty if not even the first point could be found
    std::optional<detail::Breakdown> breakdown_;
    std::int64_t iterations_ = 0;
    detail::VectorX<Scalar> average_;
    double total_step_ = 0;
};

template <class F, class Set, RealVector Start, Method Algorithm = Automatic,
          InnerProductSpace Space = EuclideanSpace>
Solver(F, Set, const Start&, Algorithm = {}, const Options& = {}, Space = {})
    -> Solver<F, Set, detail::PlainVector<Start>, Algorithm, Space>;

}  // namespace kyfan
