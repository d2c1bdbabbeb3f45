#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

template <class Scalar>
struct Derivative {
    Scalar value;
    Scalar doubt;     ///< The gap to a formula of second order.
    Scalar steepest;  ///< Of the chords, which is not zero even where the derivative is.
};

/// A difference of fourth order, central if the bounds leave room and one-sided if not.
template <class Scalar, class Function>
Derivative<Scalar> difference(Function& g, Scalar x, Scalar length, Scalar lower, Scalar upper) {
    if (x - 2 * length >= lower && x + 2 * length <= upper) {
        const Scalar ahead = g(x + length);
        const Scalar far_ahead = g(x + 2 * length);
        const Scalar inner = (ahead - g(x - length)) / (2 * length);
        const Scalar outer = (far_ahead - g(x - 2 * length)) / (4 * length);
        return {(4 * inner - outer) / 3, std::abs(inner - outer),
                std::max(std::abs(inner), std::abs(far_ahead - ahead) / length)};
    }
    const Scalar h = upper - x >= x - lower ? length : -length;
    const Scalar here = g(x);
    const auto rise = [&](int steps) { return g(x + static_cast<Scalar>(steps) * h) - here; };
    const Scalar first = rise(1);
    const Scalar second = rise(2);
    const Scalar value = (48 * first - 36 * second + 16 * rise(3) - 3 * rise(4)) / (12 * h);
    return {value, std::abs(value - (4 * first - second) / (2 * h)),
            std::max(std::abs(value), std::abs(second - first) / length)};
}

/// g′(x) from values of g within [lower, upper]. The spacing shrinks near a pole or a kink, which a fixed one
/// would smooth over and so move the solution.
template <class Scalar, class Function>
Scalar differentiate(Function&& g, Scalar x, Scalar lower, Scalar upper) {
    if (x < lower || x > upper) {  // a method has left the set, so g is defined beyond it
        lower = -infinity<Scalar>;
        upper = infinity<Scalar>;
    }
    const Scalar size = std::max(Scalar(1), std::abs(x));
    const Scalar widest = std::min(std::pow(epsilon<Scalar>, Scalar(0.2)) / 2 * size, (upper - lower) / 8);
    Derivative<Scalar> best{widest > 0 ? std::numeric_limits<Scalar>::quiet_NaN() : 0, infinity<Scalar>, 0};
    const Scalar narrowest = widest * std::cbrt(epsilon<Scalar>) / 16;
    for (Scalar length = power_of_two_near(widest); length > narrowest && widest > 0; length /= 8) {
        const Derivative<Scalar> estimate = difference(g, x, length, lower, upper);
        if (estimate.doubt < best.doubt) {
            best = estimate;
        }
        // The error of the fourth-order value is about the square of the doubt.
        if (best.doubt <= std::cbrt(epsilon<Scalar>) / 4 * best.steepest) {
            break;
        }
    }
    return best.value;
}

}  // namespace kyfan::detail
