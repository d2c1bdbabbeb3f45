#pragma once

#include <ostream>
#include <string_view>

namespace kyfan {

/// How a solve ended. Every ending but `converged` comes with the best finite point seen.
enum class Status {
    converged,        ///< x is finite, lies in C, and its recomputed residual passes the test.
    iteration_limit,  ///< `Options::max_iterations` were used up.
    time_limit,       ///< `Options::time_limit` has passed.
    stopped,          ///< The observer, or `Options::stop`, asked to stop.
    infeasible,       ///< It is proved that C is empty.
    diverged,         ///< The iterates grew without bound, or it is proved that they must.
    non_finite,       ///< F gave NaN or infinity, and no shorter step avoided it.
    stalled,          ///< The iterates stopped moving, or an inner problem failed, short of a solution.
    precision_limit,  ///< x is as good as its scalar type allows, yet the tolerance is tighter.
    outside_domain    ///< The solution lies beyond the domain of the Bregman function.
};

namespace detail {

struct StatusText {
    std::string_view name;
    std::string_view advice;
};

constexpr StatusText describe(Status status) {
    switch (status) {
        case Status::converged:
            return {"converged", ""};
        case Status::iteration_limit:
            return {"iteration_limit", "The iterations ran out: raise max_iterations or loosen the tolerance."};
        case Status::time_limit:
            return {"time_limit", "The time ran out: raise time_limit, or start again from this x."};
        case Status::stopped:
            return {"stopped", "The solve was stopped before the residual passed: let it run longer."};
        case Status::infeasible:
            return {"infeasible", "The feasible set is empty: look for constraints that contradict each other."};
        case Status::diverged:
            return {"diverged",
                    "The iterates grew without bound, so there may be no solution: check the sign of F, bound C, "
                    "or take a shorter step."};
        case Status::non_finite:
            return {"non_finite",
                    "F returned NaN or infinity: start where F is defined, and bound C to keep it there."};
        case Status::stalled:
            return {"stalled",
                    "The iterates stopped short, and there may be no solution: check that F is continuous and "
                    "monotone, or try another start or a longer step."};
        case Status::precision_limit:
            return {"precision_limit",
                    "Rounding keeps the residual above the tolerance: loosen it or use a wider scalar type."};
        case Status::outside_domain:
            return {"outside_domain",
                    "C goes on beyond the domain of the Bregman function and F pushes that way: "
                    "use a shifted kernel, Shifted(phi, lower), or SED."};
    }
    return {"unknown", ""};
}

}  // namespace detail

/// The enumerator's own spelling.
constexpr std::string_view to_string(Status status) { return detail::describe(status).name; }

/// Prints `to_string(status)`.
inline std::ostream& operator<<(std::ostream& out, Status status) { return out << to_string(status); }

}  // namespace kyfan
