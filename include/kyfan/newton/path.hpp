#pragma once

#include <algorithm>
#include <kyfan/core/types.hpp>

// What the bounds and the cones of an interior point have in common.

namespace kyfan::detail {

/// A number for x and the slacks, and one for the multipliers.
template <class Scalar>
struct PrimalDual {
    Scalar primal = 0;
    Scalar dual = 0;

    [[nodiscard]] Scalar least() const { return std::min(primal, dual); }
    [[nodiscard]] Scalar most() const { return std::max(primal, dual); }
    [[nodiscard]] Scalar product() const { return primal * dual; }
};

/// Sums over the pairs of slack and multiplier, at a point.
template <class Scalar>
struct PointSums {
    Scalar products = 0;          ///< Each over its weight.
    PrimalDual<Scalar> growth{};  ///< Each over its value at the start.
};

/// The same along a direction. The sum of the products is bilinear in the two lengths of a step.
template <class Scalar>
struct DirectionSums {
    PrimalDual<Scalar> slopes{};
    Scalar curvature = 0;
    /// The reciprocal of the step at which the first slack or multiplier reaches zero.
    PrimalDual<Scalar> fall{tiniest<Scalar>, tiniest<Scalar>};
};

/// What Gondzio's corrector adds to a product, to bring it back near the path.
template <class Scalar>
Scalar centring(Scalar product, Scalar on_path) {
    constexpr Scalar width = 10;  // products within this factor of the path do not shorten a step
    return std::max(std::min(std::max(product, on_path * (1 / width)), on_path * width) - product,
                    -on_path * width);
}

}  // namespace kyfan::detail
