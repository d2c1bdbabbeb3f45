#pragma once

#include <cmath>
#include <kyfan/core/types.hpp>
#include <numbers>

namespace kyfan::detail {

/// The integral of g over [0, 1] by the tanh-sinh rule, which a root such as t^0.3 at an end does not trouble.
/// The spacing is halved until the sum settles: about 50 values for a smooth g, and at most 3,000 at a kink.
template <class Scalar, class Function>
Scalar integrate_over_unit_interval(Function&& g) {
    const auto pair_at = [&](Scalar u) {
        constexpr Scalar pi = std::numbers::pi_v<Scalar>;
        const Scalar t = 1 / (1 + std::exp(pi * std::sinh(u)));
        return pi * std::cosh(u) * t * (1 - t) * (g(t) + g(1 - t));
    };
    const Scalar reach = std::asinh(-std::log(epsilon<Scalar>) / 3);
    Scalar sum = pair_at(0) / 2;
    Scalar size = std::abs(sum);
    Scalar integral = 0;
    for (int level = 0; level < 9; ++level) {
        const Scalar spacing = std::ldexp(Scalar(1), -1 - level);
        for (int k = 1; static_cast<Scalar>(k) * spacing <= reach; k += level == 0 ? 1 : 2) {
            const Scalar term = pair_at(static_cast<Scalar>(k) * spacing);
            sum += term;
            size += std::abs(term);
        }
        const Scalar change = std::abs(sum * spacing - std::exchange(integral, sum * spacing));
        if (level > 1 && !(change > std::pow(epsilon<Scalar>, Scalar(0.7)) * size * spacing)) {
            break;
        }
    }
    return integral;
}

}  // namespace kyfan::detail
