#pragma once

#include <kyfan/solve/matrix_free_state.hpp>
#include <kyfan/solve/routes.hpp>
#include <kyfan/solve/second_order.hpp>
#include <kyfan/verdict/default_test.hpp>

namespace kyfan {
namespace detail {

/// Follows the table of routes, for a problem with a standard form.
template <class Problem>
class RoutedState {
    using Point = typename Problem::Point;
    using Work = AtLeastDouble<typename Problem::Scalar>;

public:
    RoutedState(Problem& problem, const Point& first) {
        if (SecondOrder<Problem>::can_linearise(problem)) {
            second_order_.emplace(problem, first);
        }
        restart(problem, first);
    }

    void reserve(Problem& problem) {
        if (second_order_) {
            second_order_->reserve();
        }
        (first_order_ ? *first_order_ : first_order_.emplace(problem, point())).reserve(problem);
    }

    /// To be called before the problem takes another bifunction.
    void prepare_for(const Problem& problem, const auto& f) {
        if constexpr (requires { f.has_matrix_of(problem.function()); }) {
            if (f.has_matrix_of(problem.function())) {
                return;
            }
        }
        if (second_order_) {
            second_order_->forget_matrix();
            step_cost_.reset();
        }
    }

    /// Begins again, and keeps the workspace and what has been measured.
    void restart(Problem& problem, Point first) {
        itinerary_ = {};
        under_way_ = is_chosen_ = false;
        has_tried_interior_point_ = is_in_doubt_ = false;
        name_ = "the start";
        find_defined_start(problem, first);
        is_first_order_ = !second_order_ || !problem.defined(first);
        if (is_first_order_) {
            itinerary_.skip_to_last();
            under_way_ = true;
            restart_first_order(problem, first);
        } else {
            second_order_->pose(problem, first);
        }
    }

    void step(Problem& problem) {
        while (!under_way_) {
            if (!std::exchange(is_chosen_, true)) {
                choose_next_route(problem);
            }
            under_way_ = begin_route(problem);
            is_chosen_ = false;
        }
        if (itinerary_.route() == SolveRoute::matrix_free) {
            first_order_->step(problem);
            point_is_new_ = true;
        } else if (itinerary_.route() == SolveRoute::first_order_trial) {
            under_way_ = step_on_trial(problem);
        } else {
            under_way_ = second_order_->step(problem, tolerance_);
            point_is_new_ = second_order_->point_is_new();
        }
        if (point_is_new_) {
            name_ = is_first_order_ ? first_order_->name() : name_of(itinerary_.route());
        }
        if (!under_way_) {
            end_route();
        }
    }

    /// After a run that has failed: moves to the best point of the core, which may break the rows. False if that is
    /// little better than the start.
    bool show_progress(Problem& problem) {
        if (is_first_order_ || !second_order_->show_progress(problem)) {
            return false;
        }
        name_ = name_of(itinerary_.route());
        return true;
    }

    void aim_at(double tolerance) { tolerance_ = tolerance; }
    [[nodiscard]] Point& point() { return is_first_order_ ? first_order_->point() : second_order_->point(); }
    [[nodiscard]] const Point& point() const {
        return is_first_order_ ? first_order_->point() : second_order_->point();
    }
    [[nodiscard]] bool point_is_new() const { return point_is_new_; }
    [[nodiscard]] Circumstances circumstances() const {
        if (is_first_order_ || !second_order_->is_promising()) {
            return {};
        }
        return {.is_promising = true, .is_final = second_order_->is_at_rounding()};
    }
    /// Whether the routes that solve every monotone problem with a solution have failed.
    [[nodiscard]] bool is_in_doubt() const { return is_in_doubt_; }
    /// Those of the rows of the standard form, if they are known.
    [[nodiscard]] Eigen::Map<const VectorX<Work>> multipliers() const {
        return is_first_order_ || !Problem::is_explicit ? Eigen::Map<const VectorX<Work>>(nullptr, 0)
                                                        : second_order_->multipliers();
    }
    [[nodiscard]] double step_size() const { return first_order_ ? first_order_->step_size() : 0; }
    [[nodiscard]] std::string_view name() const { return name_; }
    [[nodiscard]] std::int64_t factorisations() const {
        return second_order_ ? second_order_->factorisations() : 0;
    }

private:
    static constexpr bool is_differenced = !HasJacobian<Problem> && !HasSparsity<typename Problem::Function>;
    /// Mixing needs a few iterations to gather its history.
    static constexpr double shortest_trial = 8;

    void restart_first_order(Problem& problem, const Point& first) {
        first_order_ ? first_order_->restart(problem, first) : void(first_order_.emplace(problem, first));
    }

    void choose_next_route(Problem& problem) {
        const auto cost = [this, &problem] {
            return *(step_cost_ = step_cost_ ? *step_cost_ : second_order_->step_cost(problem));
        };
        itinerary_.advance({SecondOrder<Problem>::affine, is_differenced, second_order_->has_rows(),
                            is_made_with<typename Problem::Set, IsPolyhedron>, second_order_->has_cones(),
                            second_order_->is_warm(), Problem::Vector::SizeAtCompileTime != Eigen::Dynamic,
                            Distributed<typename Problem::Space>, second_order_->levels(problem), cost});
    }

    bool begin_route(Problem& problem) {
        const SolveRoute route = itinerary_.route();
        is_first_order_ = route == SolveRoute::first_order_trial || route == SolveRoute::matrix_free;
        if (!is_first_order_) {
            return second_order_->begin(problem, route, itinerary_.attempt());
        }
        is_first_order_ = false;  // until there is a point to show
        try {
            restart_first_order(problem, second_order_->honest_start(problem));
        } catch (const Breakdown&) {
            if (route == SolveRoute::matrix_free) {
                throw;
            }
            return false;  // the other routes need no projection
        }
        trial_steps_ = 0;
        trial_merit_ = infinity<double>;
        is_first_order_ = true;
        return true;
    }

    void end_route() {
        has_tried_interior_point_ = has_tried_interior_point_ || itinerary_.route() == SolveRoute::interior_point;
        is_in_doubt_ = has_tried_interior_point_ &&
                       (!SecondOrder<Problem>::affine || itinerary_.route() != SolveRoute::interior_point);
        if (second_order_->is_at_rounding()) {
            is_in_doubt_ = true;
            itinerary_.skip_to_last();
        }
    }

    /// The trial goes on while it gains a digit in the time of a Newton step. Only its records are tested, so that
    /// if it runs away, it does not end the solve. On cones the core takes a dozen Jacobians or more, so where
    /// those are differences, Newton–Krylov has its turn first.
    bool step_on_trial(Problem& problem) {
        const bool uses_krylov = is_differenced && second_order_->has_cones();
        const double before = first_order_->least_merit();
        try {
            first_order_->step(problem, uses_krylov);
        } catch (const Breakdown&) {
            is_first_order_ = point_is_new_ = false;
            return false;
        }
        const double merit = first_order_->least_merit();
        point_is_new_ = merit < before;
        trial_merit_ = std::isinf(trial_merit_) ? merit : trial_merit_;
        if (10 * merit < trial_merit_) {
            trial_merit_ = merit;
            trial_steps_ = 0;
        }
        const double wait = uses_krylov ? first_order_->wait_for_krylov() : 0;
        if (static_cast<double>(++trial_steps_) < wait + std::max(shortest_trial, step_cost_.value_or(0))) {
            return true;
        }
        second_order_->offer(problem, point());
        return false;
    }

    std::optional<SecondOrder<Problem>> second_order_;
    std::optional<MatrixFreeState<Problem>> first_order_;
    Itinerary itinerary_;
    bool under_way_ = false;
    bool is_chosen_ = false;  // but not begun, as after an interruption
    bool is_first_order_ = false;
    bool has_tried_interior_point_ = false;
    bool is_in_doubt_ = false;
    bool point_is_new_ = true;
    std::string_view name_;
    double tolerance_ = 0;
    std::optional<double> step_cost_;
    std::int64_t trial_steps_ = 0;
    double trial_merit_ = 0;
};

/// Whether the core can set out from a point that is only within the bounds. With F = 0 it must not: every point of
/// C is then a solution, and the one nearest to the start is promised.
template <class Problem>
bool is_start_for_core(Problem& problem, typename Problem::Point& point) {
    using Scalar = typename Problem::Scalar;
    if (!SecondOrder<Problem>::can_linearise(problem) || has_contradictory_bounds(problem.set()) ||
        !problem.defined(point)) {
        return false;
    }
    if (!point.field().isZero(0)) {
        return true;
    }
    typename Problem::Vector elsewhere =
        (point.x().array().abs() + 1) * probe_direction<Scalar>(problem.dimension(), 0).array();
    typename Problem::Vector field = elsewhere;
    move_within(Bounds<Scalar>(problem.set()), point.x(), elsewhere);
    return !problem.evaluate(elsewhere, field) || !field.isZero(0);
}

}  // namespace detail

/// The method of the plain `solve`. It has no parameters, and what it does may improve in any release.
struct Automatic : detail::MethodDefaults {
    /// @privatesection
    static constexpr int longest_check_gap = 1;

    template <class Problem>
    using State = std::conditional_t<detail::HasStandardForm<Problem>, detail::RoutedState<Problem>,
                                     detail::MatrixFreeState<Problem>>;

    template <class Problem>
    static State<Problem> start(Problem& problem, const typename Problem::Point& first) {
        return {problem, first};
    }
    /// The Newton core needs no point of C to start from, so general rows are left to it.
    template <class Problem>
    static void enter(Problem& problem, const typename Problem::Vector& x0, typename Problem::Point& first) {
        if constexpr (Problem::has_general_rows) {
            const auto within = [&](const auto& bounds) {
                return bounds.head(x0.size()).template cast<typename Problem::Scalar>();
            };
            problem.place(x0.cwiseMax(within(problem.form()->lower())).cwiseMin(within(problem.form()->upper())),
                          first);
            if (detail::is_start_for_core(problem, first)) {
                return;
            }
        }
        problem.enter(x0, first);
    }
    static void reserve(auto& problem, auto& state) { state.reserve(problem); }
    static void restart(auto& problem, auto& state, const auto& first) { state.restart(problem, first); }
    static void aim_at(auto& state, double tolerance) { state.aim_at(tolerance); }
    static void step(auto& problem, auto& state, std::int64_t /*k*/) { state.step(problem); }
    static auto& iterate(auto& state) { return state.point(); }
    static auto& candidate(auto& state) { return state.point(); }
    static auto& averaged(auto& state) { return state.point(); }
    static bool has_new_candidate(const auto& state) { return state.point_is_new(); }
    static double prediction(const auto& /*state*/) { return detail::infinity<double>; }
    static double step_size(const auto& state) { return state.step_size(); }
    static std::string_view name(const auto& state) { return state.name(); }
};

}  // namespace kyfan
