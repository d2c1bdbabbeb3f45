#pragma once

#include <array>
#include <functional>
#include <kyfan/newton/core.hpp>
#include <string_view>

// The routes of the plain solve for a problem in standard form. docs/architecture.md shows the same table.

namespace kyfan::detail {

/// What the choice of a route rests on.
struct Structure {
    bool affine;
    bool differenced;      ///< The Jacobian costs an evaluation of F for each variable.
    bool has_rows;         ///< C is more than a box.
    bool hard_to_project;  ///< C has general rows.
    bool curved;           ///< C has balls or cones.
    bool warm;             ///< The start is the answer to a nearby problem, with its multipliers.
    bool fixed_size;       ///< The size of x is known at compile time, which makes a first-order step all but free.
    bool distributed;
    Index levels;  ///< Variables and rows.
    /// The time of a Newton step, counted in first-order iterations. Finding it may take an ordering.
    std::function<double()> step_cost;

    /// Up to this size a factorisation costs less than a batch of sweeps.
    [[nodiscard]] bool is_tiny() const { return levels <= 40; }
    /// Up to this size a dense tableau is cheap.
    [[nodiscard]] bool is_small() const { return levels <= 300 && !distributed; }
    /// From this size on, inexact steps save enough to be worth the risk that they fail.
    [[nodiscard]] bool is_large() const { return levels > 1000; }
    [[nodiscard]] bool has_many_rows() const { return (hard_to_project || curved) && !is_small() && !warm; }
    /// An easy problem needs a few dozen first-order iterations in all.
    [[nodiscard]] bool is_dear() const { return step_cost() > 25; }
    [[nodiscard]] bool can_factor() const { return std::isfinite(step_cost()); }
};

struct RouteChoice {
    SolveRoute route;
    int attempts;
    bool (*applies)(const Structure&);
};

/// Each row that applies is tried in turn, until the convergence test is passed.
inline constexpr std::array<RouteChoice, 10> route_choices{{
    // Where the diagonal carries weight, sweeps cost far less than a factorisation. Elsewhere they fail at once.
    {SolveRoute::sweeps, 1, [](const Structure& s) { return s.affine && !s.has_rows && !s.is_tiny(); }},
    {SolveRoute::newton_by_sweeps, 1,
     [](const Structure& s) { return !s.affine && !s.differenced && !s.has_rows && s.is_large(); }},
    // An easy problem may be solved in less time than one Newton step takes.
    {SolveRoute::first_order_trial, 1,
     [](const Structure& s) {
         return (s.is_dear() || (s.fixed_size && s.differenced) || (s.curved && !s.warm)) && !s.hard_to_project &&
                s.can_factor();
     }},
    // Often a guess or two will do. With rows, that takes good multipliers to start from.
    {SolveRoute::active_set, 1,
     [](const Structure& s) { return s.affine && (s.warm || !s.has_rows) && !s.is_dear(); }},
    // A dear factorisation is much cheaper without the variables at their bounds, which an interior point keeps.
    // Among many rows, though, guesses at the active set settle only from near the answer.
    {SolveRoute::newton, 1,
     [](const Structure& s) {
         return (s.affine ? s.is_dear() && !s.has_rows : !s.has_many_rows()) && s.can_factor();
     }},
    {SolveRoute::interior_point, 1, [](const Structure& s) { return s.can_factor(); }},
    // The interior point keeps the units of its start, in which it may not see how near it has come.
    {SolveRoute::newton, 1, [](const Structure& s) { return s.can_factor(); }},
    // What is left is most likely not monotone.
    {SolveRoute::newton_after_lemke, 4, [](const Structure& s) { return s.is_small() && !s.curved; }},
    {SolveRoute::newton_from_afar, 24, [](const Structure& s) { return s.is_small() || !s.is_dear(); }},
    {SolveRoute::matrix_free, 1, [](const Structure& /*s*/) { return true; }},
}};

/// A place in that table.
class Itinerary {
public:
    [[nodiscard]] SolveRoute route() const { return route_choices[row_].route; }
    [[nodiscard]] int attempt() const { return attempts_ - 1; }

    /// Goes to the next attempt that applies.
    void advance(const Structure& structure) {
        while (attempts_ == route_choices[row_].attempts ||
               (attempts_ == 0 && !route_choices[row_].applies(structure))) {
            ++row_;
            attempts_ = 0;
        }
        ++attempts_;
    }

    void skip_to_last() {
        row_ = route_choices.size() - 1;
        attempts_ = 0;
    }

private:
    std::size_t row_ = 0;
    int attempts_ = 0;
};

/// For `Result::method`.
constexpr std::string_view name_of(SolveRoute route) {
    if (route == SolveRoute::sweeps) {
        return "projected Gauss-Seidel sweeps";
    }
    return route == SolveRoute::interior_point ? "interior point" : "active-set Newton";
}

}  // namespace kyfan::detail
