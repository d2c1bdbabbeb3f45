#pragma once

#include <kyfan/core/concepts.hpp>

namespace kyfan {

/// The squared Euclidean distance: φ = ½‖x‖², D(x,y) = ½‖x − y‖².
struct SED {
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        return x.squaredNorm() / 2;
    }

    template <RealVector X>
    void gradient(const X& x, X& out) const {
        out = x;
    }
};

}  // namespace kyfan
