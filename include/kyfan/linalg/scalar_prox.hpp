#pragma once

#include <cmath>
#include <kyfan/linalg/root.hpp>

namespace kyfan::detail {

/// sign(x)|x|^exponent, with the common exponents spared a call of pow.
template <class Scalar>
Scalar signed_power(Scalar x, Scalar exponent) {
    if (exponent == 1) {
        return x;
    }
    if (exponent == 2) {
        return x * std::abs(x);
    }
    return std::copysign(exponent == Scalar(0.5) ? std::sqrt(std::abs(x)) : std::pow(std::abs(x), exponent), x);
}

/// The kernel ½·curvature·x².
template <class Number>
struct SquareKernel {
    static constexpr bool positive = false;
    Number curvature;

    template <class Scalar>
    [[nodiscard]] Scalar value(Scalar x) const {
        return slope(x) * x / 2;
    }
    template <class Scalar>
    [[nodiscard]] Scalar slope(Scalar x) const {
        return static_cast<Scalar>(curvature) * x;
    }
    template <class Scalar>
    [[nodiscard]] Scalar inverse(Scalar slope) const {
        return slope / static_cast<Scalar>(curvature);
    }
    template <class Scalar>
    [[nodiscard]] Scalar response(Scalar /*x*/) const {
        return inverse(Scalar(1));
    }
    template <class Scalar>
    [[nodiscard]] Scalar divergence(Scalar x, Scalar y, Scalar /*x_slope*/, Scalar /*y_slope*/) const {
        return value(x - y);
    }
};

/// The term weight·|x − centre|^power/power, for power ≥ 1.
template <class Scalar>
struct Spring {
    Scalar weight;
    Scalar centre;
    Scalar power = 2;

    [[nodiscard]] Scalar pull(Scalar x) const { return weight * signed_power(x - centre, power - 1); }
};

/// The x at which kernel.slope(x) + spring.pull(x) = target, to its own relative precision.
template <class Kernel, class Scalar>
Scalar balance(const Kernel& kernel, const Spring<Scalar>& spring, Scalar target, Scalar guess) {
    const auto excess = [&](Scalar x, Scalar pull) {
        const Scalar slope = kernel.slope(x);
        const Scalar value = target - slope - pull;
        const bool rounding =
            std::abs(value) <= epsilon<Scalar> * (std::abs(slope) + std::abs(pull)) && std::isfinite(value);
        return rounding ? 0 : value;
    };
    // The spring is weakest at zero, so this is at least as far from zero as the answer, and on the same side.
    const Scalar furthest = kernel.inverse(target - spring.pull(0));
    if (std::abs(furthest) < tiniest<Scalar> / epsilon<Scalar>) {
        return furthest;
    }
    Scalar x =
        guess / furthest > 0 && guess / furthest < 1 ? guess : (std::isinf(furthest) ? std::abs(guess) : furthest);
    for (int step = 0; step < 8 && x * furthest > 0; ++step) {  // from a warm start, Newton's method will do
        const Scalar pull = spring.pull(x);
        const Scalar stiffness =
            x != spring.centre ? (spring.power - 1) * pull / (x - spring.centre) : spring.weight;
        const Scalar value = excess(x, pull);
        const Scalar move = value / (1 / kernel.response(x) + stiffness);
        if (value == 0 || (std::abs(move) <= 2 * epsilon<Scalar> * std::abs(x) && move != 0)) {
            return x + (value == 0 ? 0 : move);
        }
        guess = std::exchange(x, x + move);
    }
    const Scalar side = furthest > 0 ? 1 : -1;
    return side * decreasing_root([&](Scalar size) { return side * excess(side * size, spring.pull(side * size)); },
                                  infinity<Scalar>, std::abs(guess), std::abs(furthest));
}

/// kernel.slope at the balance point, also where that point has underflowed.
template <class Kernel, class Scalar>
Scalar slope_at_balance(const Kernel& kernel, const Spring<Scalar>& spring, Scalar target, Scalar x) {
    return std::abs(x) < tiniest<Scalar> / epsilon<Scalar> ? target - spring.pull(x) : kernel.slope(x);
}

}  // namespace kyfan::detail
