#pragma once

#include <kyfan/prox/problem.hpp>
#include <kyfan/rules/sequence.hpp>
#include <string_view>

namespace kyfan {
namespace detail {

/// A method holds its parameters and nothing else. It offers
///
///     start(problem, first)       its state, given the first point of C
///     step(problem, state, k)     one iteration, for k = 1, 2, …
///     name(state)
///
/// and hides those of the members below that do not fit it. Its state has the raw iterate `x` and the step
/// size `step`. Stopping, limits and observers belong to the driver.
struct MethodDefaults {
    /// The most iterations that may pass between two residual checks.
    static constexpr int longest_check_gap = 16;

    static SED geometry() { return {}; }

    static void validate(const Theorem& /*theorem*/) {}

    template <class State>
    static auto& iterate(State& state) {
        return state.x;
    }

    static double step_size(const auto& state) { return state.step; }

    /// The point of C that is tested and returned.
    template <class State>
    static auto& candidate(State& state) {
        return state.x;
    }
};

/// Halves the step until `attempt(step)` succeeds: a mirror step may not exist, and F may not be finite
/// where it leads.
template <class Attempt>
void shorten_until(double& step, Attempt&& attempt) {
    for (int halvings = 0; !attempt(step); ++halvings) {
        step /= halvings < 8 ? 2 : 1024;
        if (step < tiniest<double>) {
            throw Breakdown(Status::non_finite);
        }
    }
}

}  // namespace detail

/// One of the solver classes.
template <class T>
concept Method = std::derived_from<T, detail::MethodDefaults>;

}  // namespace kyfan
