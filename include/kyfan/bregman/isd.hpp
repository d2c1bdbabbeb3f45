#pragma once

#include <kyfan/bregman/separable.hpp>

namespace kyfan {
namespace detail {

struct BurgKernel {
    static constexpr bool positive = true;

    template <class Scalar>
    static Scalar value(Scalar x) {
        return -std::log(x);
    }

    template <class Scalar>
    static Scalar slope(Scalar x) {
        return x > 0 ? -1 / x : -infinity<Scalar>;
    }

    template <class Scalar>
    static Scalar inverse(Scalar slope) {
        return slope < 0 ? -1 / slope : infinity<Scalar>;
    }

    template <class Scalar>
    static Scalar response(Scalar x) {
        return x * x;
    }

    template <class Scalar>
    static Scalar divergence(Scalar x, Scalar y, Scalar /*x_slope*/, Scalar /*y_slope*/) {
        return log_remainder((x - y) / y, x / y);
    }
};

}  // namespace detail

/// The Itakura–Saito distance: φ = −Σ log x on x > 0, D(x,y) = Σ x/y − log(x/y) − 1.
struct ISD : detail::Separable<ISD> {
    static detail::BurgKernel kernel(Index /*coordinate*/) { return {}; }
};

}  // namespace kyfan
