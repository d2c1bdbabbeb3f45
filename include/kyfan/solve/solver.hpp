#pragma once

#include <kyfan/core/progress.hpp>
#include <kyfan/prox/project.hpp>
#include <kyfan/solve/automatic.hpp>
#include <kyfan/solve/checks.hpp>
#include <kyfan/solve/diagnosis.hpp>
#include <optional>

namespace kyfan {
namespace detail {

/// Asks for a solver that does no work before it is run, so that one time limit covers all of it.
struct Deferred {
    bool reserves;  ///< Whether it takes its memory at the start. Unobserved, it may do so only as it needs it.
};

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
    static constexpr bool is_routed = std::same_as<Algorithm, Automatic> && detail::HasStandardForm<Problem>;
    static constexpr bool may_start_outside = is_routed && Problem::has_general_rows;
    using State =
        decltype(std::declval<const Algorithm&>().start(std::declval<Problem&>(), std::declval<Point&>()));

public:
    /// It copies f and C, checks the arguments, and finds the first point from x0. It takes no iteration.
    template <RealVector Start>
    Solver(const F& f, Set C, const Start& x0, Algorithm method = {}, const Options& options = {},
           const Space& space = {})
        : Solver(detail::Deferred{true}, f, std::move(C), x0, std::move(method), options, space) {
        begin_within_limits();
    }

    /// @private For `solve`: it leaves the first point to `run`.
    template <RealVector Start>
    Solver(detail::Deferred deferred, const F& f, Set C, const Start& x0, Algorithm method, const Options& options,
           const Space& space)
        : method_(std::move(method)),
          options_(detail::agreed(options, space)),
          x0_(detail::checked_start<Vector>("x0", f, C, space, x0)),
          problem_(f, std::move(C), checked_geometry(space), space),
          monitor_(problem_),
          first_(problem_.point()),
          reserves_(deferred.reserves) {
        space.together([&] { method_.validate(detail::Theorem(!options.allow_unproven)); });
    }

    /// Takes a changed bifunction of the same type, and starts from the present point. The counts go back to zero.
    /// The workspace, the warm starts, and what the plain solve has learnt about an unchanged matrix are kept.
    void reset(const F& f) { reset(f, has_begun_ ? method_.candidate(state()).x() : x0_); }

    /// The same from another start.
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
        diagnosis_ = {};
        iterations_ = 0;
        total_step_ = 0;
        has_begun_ = was_interrupted_ = false;
        begin_within_limits();
    }

    /// One iteration, with no test and no limit. False if the method has broken down; `run` then says why.
    bool step() {
        set_deadline({});
        return attempt([&] {
            begin();
            advance();
        });
    }

    /// The method's raw x_k, which may lie outside C.
    [[nodiscard]] const Vector& iterate() const { return has_begun_ ? method_.iterate(*state_).x() : x0_; }
    /// The method's present λ. In the plain solve it is that of the first-order steps, or 0 before there are any.
    [[nodiscard]] double step_size() const { return state_ ? method_.step_size(*state_) : 0; }
    /// Since the start, or the last `reset`, as are the other counts.
    [[nodiscard]] std::int64_t iterations() const { return iterations_; }
    /// Of F, those of the convergence test included.
    [[nodiscard]] std::int64_t evaluations() const { return problem_.evaluations(); }
    /// On C, those of the convergence test included.
    [[nodiscard]] std::int64_t projections() const { return problem_.projections(); }

    /// Iterates from the present state to an ending. The limits apply to this call, so calling again resumes.
    template <Observer<Vector> Watch = detail::NoObserver>
    Result<Vector> run(Watch&& observer = {}) {
        Result<Vector> result;
        const detail::Deadline deadline(options_);
        set_deadline(deadline);
        try {
            attempt([&] {
                begin();
                result.status = iterate_to_ending(deadline, observer);
            });
        } catch (const detail::Interruption& interruption) {
            result.status = interruption.status;
        }
        if (!result.converged()) {
            look_into_failure(result.status);
        }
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
    /// It exists once the solve has begun.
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

    void set_deadline(const detail::Deadline& deadline) {
        problem_.set_deadline(deadline);
        monitor_.judge().set_deadline(deadline);
    }

    void begin() {
        if (has_begun_) {
            return;
        }
        monitor_.judge().set_start(x0_);
        method_.enter(problem_, x0_, first_);
        if constexpr (!may_start_outside) {
            x0_ = first_.x();
        }
        if constexpr (requires { method_.restart(problem_, state(), first_); }) {
            if (state_) {
                method_.restart(problem_, state(), first_);
            } else {
                state_.emplace(problem_, first_);  // in place, since a state worth keeping is large
            }
        } else {
            state_.emplace(method_.start(problem_, first_));
        }
        has_begun_ = true;
        if (std::exchange(reserves_, false)) {
            method_.reserve(problem_, state());
        }
    }

    void begin_within_limits() {
        set_deadline(detail::Deadline(options_));
        try {
            attempt([&] { begin(); });
        } catch (const detail::Interruption&) {
            return;  // the next step or run tries again
        }
    }

    void advance() {
        const double step = step_size();
        method_.aim_at(state(), options_.tolerance.value_or(0));
        method_.step(problem_, state(), iterations_ + 1);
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
        if (!diagnosis_.has_broken_down()) {
            try {
                work();
            } catch (const detail::Breakdown& failure) {
                diagnosis_.record(failure, monitor_.has_run_away(problem_, iterate()));
            }
        }
        return !diagnosis_.has_broken_down();
    }

    template <class Watch>
    Status iterate_to_ending(const detail::Deadline& deadline, Watch& observer) {
        monitor_.begin(options_, iterations_);
        // An observer on any process makes all of them do what it needs.
        constexpr bool present = !std::same_as<std::remove_const_t<Watch>, detail::NoObserver>;
        const bool watched = problem_.space().anywhere(present);
        const bool measured = problem_.space().anywhere(detail::reads_residual(observer));
        detail::Maybe<present || detail::Distributed<Space>, Vector> previous(iterate());
        for (std::int64_t taken = 0;; ++taken) {
            std::optional<Status> interruption =
                taken >= options_.max_iterations ? Status::iteration_limit : deadline.passed(problem_.space());
            if constexpr (present || detail::Distributed<Space>) {
                if (watched && asks_to_stop(observer, progress(deadline, previous, measured, taken > 0))) {
                    interruption = Status::stopped;
                }
            }
            if (!interruption && taken > 0 && !method_.has_new_candidate(state())) {
                monitor_.skip();
            } else if (interruption || monitor_.due(iterations_)) {
                const std::optional<Status> ending = check_candidate(deadline, interruption.has_value());
                if (ending || interruption) {
                    return ending ? *ending : *interruption;
                }
            }
            if constexpr (is_routed) {
                if (state().is_in_doubt()) {
                    diagnosis_.seek_proof(problem_, monitor_);
                }
            }
            if (const std::optional<Status> proved = diagnosis_.proved()) {
                return *proved;
            }
            advance_within(deadline);
        }
    }

    void suggest_multipliers() {
        if constexpr (is_routed) {
            monitor_.judge().suggest(state().multipliers());
        }
    }

    typename detail::Monitor<Problem>::Occasion occasion(bool last) {
        detail::Circumstances circumstances;
        if constexpr (is_routed) {
            circumstances = state().circumstances();
        }
        return {iterations_,  Algorithm::longest_check_gap, method_.displacement(problem_, state()),
                last,         Algorithm::anchored,          may_end(),
                circumstances};
    }

    std::optional<Status> check_candidate(const detail::Deadline& deadline, bool last) {
        Point& point = method_.candidate(state());
        suggest_multipliers();
        const std::optional<Status> ending = monitor_.check(problem_, point, occasion(last));
        if constexpr (may_start_outside) {
            if (!ending && iterations_ == 0) {
                return monitor_.check_start_on_rows(problem_, point, occasion(last), deadline);
            }
        }
        return ending;
    }

    /// Seeks the cause, and a point of C to return. That point may yet pass.
    void look_into_failure(Status& status) {
        try {
            if constexpr (may_start_outside) {
                find_point_of_set(status);
            }
            diagnosis_.look_into(status, problem_, monitor_);
        } catch (const detail::Interruption& interruption) {
            status = interruption.status;
        }
    }

    /// If no point has been in C, this projects the progress that the solve has made, or else its start.
    void find_point_of_set(Status& status)
        requires may_start_outside
    {
        const bool has_progress = has_begun_ && state().show_progress(problem_);
        if (has_progress) {
            suggest_multipliers();
            monitor_.consider(problem_, state().point());
        }
        diagnosis_.look_into(status, problem_, monitor_);
        if (monitor_.has_only_strays() && diagnosis_.proved() != Status::infeasible) {
            const Vector& target = has_progress ? state().point().x() : x0_;
            attempt([&] {
                if (monitor_.check_projection(problem_, target, first_, occasion(true)) == Status::converged) {
                    status = Status::converged;
                }
            });
        }
    }

    /// A step that one time limit has cut short is not cut short by the next, so that short runs still add up.
    void advance_within(const detail::Deadline& deadline) {
        const bool is_resumed = std::exchange(was_interrupted_, true);
        if (is_resumed) {
            set_deadline(deadline.without_time_limit());
        }
        advance();
        was_interrupted_ = false;
        if (is_resumed) {
            set_deadline(deadline);
        }
    }

    /// Moves `previous` on to the present iterate.
    Progress<Vector> progress(const detail::Deadline& deadline, Vector& previous, bool measured, bool has_moved) {
        Point& point = method_.candidate(state());
        suggest_multipliers();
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
                deadline.elapsed().count(),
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
        diagnosis_.name_ending(result);
        if (Algorithm::anchored && result.status == Status::iteration_limit) {
            result.message = "An anchored method gains only as 1/k: loosen the tolerance, or use solve_nearest.";
        }
        if (!monitor_.report(problem_, result)) {
            result.x = x0_;
        }
        diagnosis_.add_proof(result);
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
    detail::Diagnosis<Problem, is_routed> diagnosis_;
    bool reserves_;
    bool has_begun_ = false;
    bool was_interrupted_ = false;  // in the present step
    std::int64_t iterations_ = 0;
    detail::VectorX<Scalar> average_;
    double total_step_ = 0;
};

/// The solve takes the scalar type of x0, and its size if that is fixed.
template <class F, class Set, RealVector Start, Method Algorithm = Automatic,
          InnerProductSpace Space = EuclideanSpace>
Solver(F, Set, const Start&, Algorithm = {}, const Options& = {}, Space = {})
    -> Solver<F, Set, detail::PlainVector<Start>, Algorithm, Space>;

}  // namespace kyfan
