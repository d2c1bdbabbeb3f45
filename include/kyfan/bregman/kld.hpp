#pragma once

#include <kyfan/bregman/separable.hpp>

namespace kyfan {
namespace detail {

struct EntropyKernel {
    static constexpr bool positive = true;

    template <class Scalar>
    static Scalar value(Scalar x) {
        return x == 0 ? 0 : x * std::log(x);
    }

    /// Zero is in the domain. Its slope stays finite, and so low that it maps back to zero.
    template <class Scalar>
    static Scalar slope(Scalar x) {
        return x == 0 ? 4 * std::log(tiniest<Scalar>) : 1 + std::log(x);
    }

    template <class Scalar>
    static Scalar inverse(Scalar slope) {
        return std::exp(slope - 1);
    }

    template <class Scalar>
    static Scalar response(Scalar x) {
        return x;
    }

    template <class Scalar>
    static Scalar divergence(Scalar x, Scalar y, Scalar x_slope, Scalar y_slope) {
        const bool comparable = x < 2 * y && y < 2 * x;
        return comparable ? x * log_remainder((y - x) / x, y / x) : x * (x_slope - y_slope - 1) + y;
    }
};

}  // namespace detail

/// The Kullback–Leibler divergence: φ = Σ x log x on x ≥ 0, D(x,y) = Σ x log(x/y) − x + y.
struct KLD : detail::Separable<KLD> {
    static detail::EntropyKernel kernel(Index /*coordinate*/) { return {}; }
};

}  // namespace kyfan
