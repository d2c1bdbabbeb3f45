#pragma once

#include <kyfan/accelerate/excursion.hpp>
#include <kyfan/accelerate/lemke.hpp>
#include <kyfan/accelerate/linearisation.hpp>

namespace kyfan::detail {

/// Moves an excursion away from the guard's point, for a problem on which everything near that point has failed,
/// as happens without monotonicity. A small affine problem on a box gets Lemke's answer. Any other gets a point
/// at a distance that varies from draw to draw, about the guard's point or about the origin.
template <class Problem>
bool visit_new_start(Problem& problem, const Guard<Problem>& guard, Excursion<Problem>& trip, int draw) {
    using Scalar = typename Problem::Scalar;
    const auto& from = guard.point();
    if constexpr (Problem::coordinatewise && HasConstantJacobian<typename Problem::Function> &&
                  !Distributed<typename Problem::Space>) {
        using Work = AtLeastDouble<Scalar>;
        if (problem.dimension() <= 300 && draw % 2 == 0) {
            const auto x = lemke_on_box<Work>(MatrixX<Scalar>(problem.function().jacobian()).template cast<Work>(),
                                              from.x().template cast<Work>(), from.field().template cast<Work>(),
                                              problem.bounds().lower().template cast<Work>(),
                                              problem.bounds().upper().template cast<Work>(), draw / 2);
            if (x) {
                return trip.visit(problem, guard, x->template cast<Scalar>());
            }
        }
    }
    const auto distance = static_cast<Scalar>(std::pow(4.0, (draw / 2 + 1) % 5 - 1));
    const auto direction = probe_direction<Scalar>(problem.dimension(), draw);
    if (draw % 4 < 2) {
        return trip.visit(
            problem, guard,
            distance *
                direction
                    .cwiseProduct(probe_direction<Scalar>(problem.dimension(), -draw - 1).array().exp().matrix())
                    .cwiseAbs());
    }
    return trip.visit(problem, guard,
                      from.x() + distance * direction.cwiseProduct(from.x().cwiseAbs().cwiseMax(1)));
}

}  // namespace kyfan::detail
