#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <kyfan/core/errors.hpp>
#include <optional>

namespace kyfan {

/// When a solve ends, and what it admits. Name only what differs, as in `{.tolerance = 1e-6}`.
struct Options {
    /// An absolute bound on the residual. With none, the solve aims at a small error in x instead,
    /// whatever the units of F.
    std::optional<double> tolerance = std::nullopt;
    /// For each call of `solve` or `Solver::run`. With 0, the start is only tested.
    std::int64_t max_iterations = 100'000;
    /// It acts within about one factorisation or evaluation of F.
    std::chrono::duration<double> time_limit{detail::infinity<double>};
    /// Admits parameters that lie outside the method's convergence theorem, to reproduce a paper.
    bool allow_unproven = false;
    /// Also returns the step-weighted average of the predictors, which the 1/k bounds on the gap are about.
    bool keep_average = false;
    /// A flag that another thread or a signal handler may set, to end the solve as the time limit would.
    const std::atomic<bool>* stop = nullptr;
};

namespace detail {

inline const Options& checked(const Options& options) {
    require_nonnegative("Options::tolerance", options.tolerance.value_or(0));
    require(options.max_iterations >= 0, "Options::max_iterations", static_cast<double>(options.max_iterations),
            "at least 0");
    require(options.time_limit.count() >= 0, "Options::time_limit", options.time_limit.count(),
            "at least 0 seconds");
    return options;
}

/// The options, checked. Where processes differ, the strictest value holds for all.
template <class Space>
Options agreed(Options options, const Space& space) {
    space.together([&] { checked(options); });
    if constexpr (Space::distributed) {
        const auto least = [&](double value) { return -space.max_across(-value); };
        const double tolerance = least(options.tolerance.value_or(infinity<double>));
        options.tolerance = std::isfinite(tolerance) ? std::optional(tolerance) : std::nullopt;
        options.max_iterations =
            static_cast<std::int64_t>(least(std::min(static_cast<double>(options.max_iterations), 1e18)));
        options.time_limit = std::chrono::duration<double>(least(options.time_limit.count()));
        static const std::atomic<bool> never{false};
        if (space.anywhere(options.stop != nullptr) && options.stop == nullptr) {
            options.stop = &never;  // so that every process takes part in asking
        }
    }
    return options;
}

}  // namespace detail
}  // namespace kyfan
