#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/types.hpp>
#include <utility>

namespace kyfan::detail {

/// Splits a bracket by length if its ends are of like size, and by magnitude if they are not.
template <class Scalar>
Scalar split_bracket(Scalar low, Scalar high, Scalar& leap) {
    if (low > 0 && high < infinity<Scalar>) {
        return high > 16 * low ? std::sqrt(low) * std::sqrt(high) : low + (high - low) / 2;
    }
    const Scalar point =
        std::clamp(low > 0 ? low * leap : high / leap, tiniest<Scalar>, std::numeric_limits<Scalar>::max());
    leap = std::min(leap * leap, Scalar(1e18));
    return point;
}

/// The root in (0, limit] of a nonincreasing function with excess(0) = at_zero > 0, or `limit` if there is
/// none. The function may be infinite, and should return exactly 0 once it is lost in rounding. Its last call
/// is at the point returned, if that is finite. Secant steps make it exact on piecewise linear functions, and
/// bisection bounds the work over the whole exponent range.
template <class Scalar, class Function>
Scalar decreasing_root(Function&& excess, Scalar at_zero, Scalar guess, Scalar limit = infinity<Scalar>) {
    constexpr Scalar largest = std::numeric_limits<Scalar>::max();
    Scalar low = 0;
    Scalar high = infinity<Scalar>;
    Scalar previous = 0;
    Scalar previous_value = at_zero;
    Scalar leap = 2;
    Scalar point = std::min(guess > 0 && guess < largest ? guess : Scalar(1), limit);
    for (int slow_steps = 0;;) {
        const Scalar value = excess(point);
        if (value == 0 || (value > 0 && point == limit)) {
            return point;
        }
        if (value > 0 && point == largest) {
            return infinity<Scalar>;
        }
        (value > 0 ? low : high) = point;
        if (high <= std::max(low * (1 + 4 * epsilon<Scalar>), tiniest<Scalar>)) {
            if (point != high) {
                excess(high);
            }
            return high;
        }
        slow_steps = std::abs(value) < std::abs(previous_value) / 4 ? 0 : slow_steps + 1;
        Scalar next = point - (point - previous) * (value / (value - previous_value));
        if (std::isfinite(previous_value) && std::abs(next - point) < 2 * epsilon<Scalar> * point) {
            next = point * (1 + std::copysign(2 * epsilon<Scalar>, value));  // to close the bracket
        }
        if (!(next > low && next < high) || slow_steps >= 2) {
            next = split_bracket(low, high, leap);
            slow_steps = std::min(slow_steps, 1);
        }
        previous = std::exchange(point, std::min(next, limit));
        previous_value = value;
    }
}

}  // namespace kyfan::detail
