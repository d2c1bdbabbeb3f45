#pragma once

#include <kyfan/accelerate/accelerated_run.hpp>
#include <kyfan/linalg/probe.hpp>

namespace kyfan::detail {

/// Moves a run away from the guard's point, for a problem on which everything near that point has failed,
/// as happens without monotonicity. The distance varies from draw to draw, and the point lies about the guard's
/// point or about the origin.
template <class Problem>
bool visit_new_start(Problem& problem, const Guard<Problem>& guard, AcceleratedRun<Problem>& run, int draw) {
    using Scalar = typename Problem::Scalar;
    const auto& from = guard.point();
    const auto distance = static_cast<Scalar>(std::pow(4.0, (draw / 2 + 1) % 5 - 1));
    const auto direction = probe_direction<Scalar>(problem.dimension(), draw);
    const auto exponents = probe_direction<Scalar>(problem.dimension(), -draw - 1);
    return run.visit(problem, guard, VectorX<Scalar>::NullaryExpr(problem.dimension(), [&](Index i) {
                         const Scalar x = from.x()[i];
                         return draw % 4 < 2 ? distance * std::abs(direction[i]) * std::exp(exponents[i])
                                             : x + distance * direction[i] * std::max(Scalar(1), std::abs(x));
                     }));
}

}  // namespace kyfan::detail
