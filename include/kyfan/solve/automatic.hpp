#pragma once

#include <kyfan/accelerate/box_newton.hpp>
#include <kyfan/accelerate/equilibration.hpp>
#include <kyfan/accelerate/krylov_newton.hpp>
#include <kyfan/accelerate/mixing.hpp>
#include <kyfan/accelerate/new_start.hpp>
#include <kyfan/accelerate/polyhedral_newton.hpp>
#include <kyfan/accelerate/sweeps.hpp>

namespace kyfan {
namespace detail {

/// The second-order method that the structure of the set allows.
template <class Problem>
auto make_newton(const Problem& problem) {
    constexpr bool distributed = Distributed<typename Problem::Space>;
    if constexpr (Problem::coordinatewise && (!distributed || HasJacobian<Problem>)) {
        return BoxNewton<Problem>(problem);
    } else if constexpr (is_polyhedral<typename Problem::Set> && !Problem::penalised && !Problem::Space::weighted &&
                         !distributed && HasJacobian<Problem>) {
        return PolyhedralNewton<Problem>(problem);
    } else {
        return KrylovNewton<Problem>(problem);
    }
}

/// The guard takes a few safe steps; then an accelerator sets out from its point, and goes on while it makes
/// progress. The guard moves to the accelerator's best point only if that is better, and below a bound that tends
/// to zero. So either the residual tends to zero through such moves, or they end and the guard converges alone.
///
/// Sweeps go first where they apply, and otherwise mixing. Newton's method is tried once the first-order steps have
/// cost three times as much as one of its steps would.
template <class Problem>
class AutomaticState {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    using Newton = decltype(make_newton(std::declval<const Problem&>()));

public:
    AutomaticState(Problem& problem, const Point& first)
        : guard_(problem, first),
          trip_(first),
          mixing_(problem),
          equilibration_(problem),
          sweeps_(make_sweeps(problem)),
          newton_(make_newton(problem)) {
        restart(problem, first);
    }

    /// Begins again, and keeps the workspace and what has been measured. `first` may be the present point.
    void restart(Problem& problem, const Point& first) {
        guard_.point() = first;
        plan_ = {.newton_first = plan_.name == Newton::name};  // what finished the last problem suits this one
        if constexpr (Distributed<typename Problem::Space>) {
            plan_.newton_wanted = problem.space().prefers_newton();
        }
        find_defined_start(problem);
        if constexpr (Newton::exact) {
            if (problem.defined(guard_.point()) && newton_.cost(problem, guard_.point()) == 0) {
                begin_direct_solve();
            }
        }
    }

    [[nodiscard]] Point& point() { return is_away() ? trip_.shown() : guard_.point(); }
    [[nodiscard]] const Point& point() const { return is_away() ? trip_.shown() : guard_.point(); }
    [[nodiscard]] double step() const { return guard_.step(); }
    [[nodiscard]] bool point_is_new() const {
        return !(newton_.is_working() && (plan_.phase == Phase::direct || plan_.phase == Phase::newton));
    }
    [[nodiscard]] bool will_solve_directly() const { return plan_.phase == Phase::direct; }

    /// What produced the present point.
    [[nodiscard]] std::string_view name() const { return plan_.name; }

    void advance(Problem& problem) {
        if (plan_.phase != Phase::direct && point_is_new()) {
            choose(problem);
        }
        ++plan_.work;
        switch (plan_.phase) {
            case Phase::guard:
                guard_.advance(problem);
                --plan_.guard_steps_left;
                plan_.name = "extragradient with a line search";
                return;
            case Phase::mixing:
                plan_.going_well = mixing_.advance(problem, guard_, trip_);
                plan_.name = "Anderson mixing";
                return;
            case Phase::sweeps:
                sweep(problem);
                return;
            case Phase::newton:
                plan_.going_well = newton_.advance(problem, guard_, trip_);
                plan_.newton_at = plan_.work;
                plan_.name = Newton::name;
                return;
            case Phase::direct:
                solve_directly(problem);
                return;
        }
    }

private:
    enum class Phase { guard, mixing, sweeps, newton, direct };

    struct Plan {
        bool newton_first = false;
        bool newton_wanted = false;  // by the user; sweeps then only find it a start
        Phase phase = Phase::guard;
        std::string_view name = "the start";
        bool going_well = true;
        bool swept = false;
        std::int64_t work = 0;  // in first-order iterations
        std::int64_t guard_steps_left = 1;
        std::int64_t pause = 1;
        std::int64_t moves = 0;
        std::int64_t newton_at = 0;

        std::int64_t rescale_at = 80;
        int newton_attempts = 0;
        int failures = 0;  // excursions in a row that did not halve the record
        int new_starts = 0;
        Scalar highest_merit = 0;
        Scalar record = infinity<Scalar>;
    };

    static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

    [[nodiscard]] bool is_away() const { return plan_.phase != Phase::guard && plan_.phase != Phase::direct; }

    void choose(Problem& problem) {
        if (!plan_.going_well) {
            come_home();
        }
        if (plan_.phase == Phase::newton || plan_.phase == Phase::sweeps) {
            return;
        }
        if (std::exchange(plan_.newton_first, false)) {
            set_out(problem, Phase::newton);
        } else if (sweeps_are_due(problem)) {
            set_out(problem, Phase::sweeps);
        } else if (plan_.work > 0 && newton_is_due(problem)) {
            set_out(problem, Phase::newton);
        } else if (plan_.work >= plan_.rescale_at) {
            rescale(problem);
        } else if (plan_.phase == Phase::guard && plan_.guard_steps_left <= 0) {
            set_out(problem, Phase::mixing);
        }
    }

    /// Once for each solve, unless the problem is so small that Newton's method costs less.
    bool sweeps_are_due(Problem& problem) {
        if constexpr (Sweepable<Problem>) {
            return !std::exchange(plan_.swept, true) && problem.total_dimension() > 40 &&
                   sweeps_.begin(problem, point());
        } else {
            return false;
        }
    }

    bool newton_is_due(Problem& problem) {
        const double wait = std::ldexp(1 + (plan_.newton_wanted ? 0 : 3 * newton_.cost(problem, point())),
                                       std::min(plan_.newton_attempts, 6));
        return static_cast<double>(plan_.work - plan_.newton_at) > wait;
    }

    void set_out(Problem& problem, Phase phase) {
        come_home();
        if constexpr (Newton::exact) {
            if (phase == Phase::newton && plan_.newton_attempts == 0) {
                begin_direct_solve();
                return;
            }
        }
        guard_.calibrate(problem);
        trip_.begin(problem, guard_);
        plan_.phase = phase;
        if (phase == Phase::newton) {
            if (plan_.failures >= 4 && plan_.newton_attempts % 4 != 0) {
                visit_new_start(problem, guard_, trip_, plan_.new_starts++);
            }
            newton_.begin(problem, trip_);
            ++plan_.newton_attempts;
        } else if (phase == Phase::mixing) {
            trip_.try_average(problem, guard_);
            mixing_.begin();
        }
    }

    void come_home() {
        plan_.going_well = true;
        if (std::exchange(plan_.phase, Phase::guard) == Phase::guard) {
            return;
        }
        const Scalar merit = trip_.best_merit();
        plan_.highest_merit =
            plan_.moves < 8 ? std::max(plan_.highest_merit, trip_.first_merit()) : plan_.highest_merit;
        if (merit < Scalar(0.99) * trip_.first_merit() &&
            merit * static_cast<Scalar>(plan_.moves) <= 8 * plan_.highest_merit) {
            guard_.point() = trip_.best();
            ++plan_.moves;
        }
        const bool paid_off = merit < std::min(plan_.record, trip_.first_merit()) / 2;
        plan_.record = paid_off ? merit : plan_.record;
        plan_.failures = paid_off ? 0 : plan_.failures + 1;
        // The guard's average is restarted at each excursion, and on games it needs ever longer runs.
        plan_.pause =
            paid_off ? std::max<std::int64_t>(1, plan_.pause / 4) : std::min(2 * plan_.pause, 32 + plan_.work / 16);
        plan_.guard_steps_left = plan_.pause;
        guard_.restart_average();
    }

    void sweep(Problem& problem) {
        if constexpr (Sweepable<Problem>) {
            const Scalar before = trip_.best_merit();
            const double goal = plan_.newton_wanted
                                    ? static_cast<double>(problem.space().max_norm(problem.bounds().residual(
                                          trip_.current().x(), trip_.current().field()))) /
                                          16
                                    : problem.goal();
            plan_.work += sweeps_.run(problem, trip_.current(), goal);
            plan_.going_well =
                trip_.visit(problem, guard_, sweeps_.x()) && trip_.merit() < before / 4 && !plan_.newton_wanted;
            plan_.name = "projected Gauss-Seidel sweeps";
        }
    }

    void rescale(Problem& problem) {
        plan_.rescale_at = plan_.work < 2000 ? 5 * plan_.work : never;
        if constexpr (Problem::coordinatewise) {
            come_home();
            guard_.calibrate(problem);
            equilibration_.apply(problem, guard_);
        }
    }

    void begin_direct_solve()
        requires Newton::exact
    {
        plan_.phase = Phase::direct;
        plan_.newton_attempts = 1;
        newton_.begin_at(guard_.point());
    }

    /// The one move of the guard that no merit is asked for: on a polyhedron a merit costs as much as the solve.
    void solve_directly(Problem& problem) {
        if constexpr (Newton::exact) {
            if (!newton_.work(problem)) {
                newton_.deliver(problem, guard_.point());
                plan_.phase = Phase::guard;
                plan_.newton_at = plan_.work;
                plan_.name = Newton::name;
            }
        }
    }

    /// A start on the edge of C, such as zero output in a market, is often where F has a pole.
    void find_defined_start(Problem& problem) {
        if (problem.defined(guard_.point())) {
            return;
        }
        for (const double shift : {1.0, -1.0, 1e-3, -1e-3}) {
            if (problem.mirror((guard_.point().x().array() + static_cast<Scalar>(shift)).matrix(),
                               trip_.current()) &&
                problem.defined(trip_.current())) {
                guard_.point() = trip_.current();
                return;
            }
        }
    }

    Guard<Problem> guard_;
    Excursion<Problem> trip_;
    Mixing<Problem> mixing_;
    Maybe<Problem::coordinatewise, Equilibration<Problem>> equilibration_;
    decltype(make_sweeps(std::declval<const Problem&>())) sweeps_;
    Newton newton_;
    Plan plan_;
};

}  // namespace detail

/// The method of the plain `solve`. It has no parameters, and what it does may improve in any release.
struct Automatic : detail::MethodDefaults {
    static constexpr int longest_check_gap = 1;

    template <class Problem>
    static detail::AutomaticState<Problem> start(Problem& problem, const typename Problem::Point& first) {
        return {problem, first};
    }
    static void restart(auto& problem, auto& state, const auto& first) { state.restart(problem, first); }
    static void step(auto& problem, auto& state, std::int64_t /*k*/) { state.advance(problem); }
    static auto& iterate(auto& state) { return state.point(); }
    static auto& candidate(auto& state) { return state.point(); }
    static auto& averaged(auto& state) { return state.point(); }
    static double prediction(const auto& /*state*/) { return detail::infinity<double>; }
    static double step_size(const auto& state) { return state.step(); }
    static std::string_view name(const auto& state) { return state.name(); }

    /// A start that had to be projected is seldom a solution, and on a polyhedron its residual is dear.
    static bool worth_checking(const auto& state, bool start_was_moved) {
        return state.point_is_new() &&
               !(start_was_moved && state.will_solve_directly() && !state.point().field().isZero(0));
    }
};

}  // namespace kyfan
