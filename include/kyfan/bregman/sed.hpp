#pragma once

#include <kyfan/bregman/geometry.hpp>

namespace kyfan {
namespace detail {

template <class Vector, class Space>
class EuclideanGeometry : public GeometryBase<Vector, Space> {
public:
    using Scalar = typename Vector::Scalar;
    using GeometryBase<Vector, Space>::GeometryBase;
    static constexpr bool self_dual = true;
    static constexpr bool separable = true;

    static void gradient(In<Scalar> x, Out<Scalar> image) { image = x; }

    template <class X>
    static auto distance_terms(const X& x, const X& /*x_image*/, const X& y, const X& /*y_image*/) {
        return (x - y).array().square() / 2;
    }

    [[nodiscard]] Scalar distance(In<Scalar> x, In<Scalar> /*x_image*/, In<Scalar> y,
                                  In<Scalar> /*y_image*/) const {
        return this->space().squared_norm(x - y) / 2;
    }
};

}  // namespace detail

/// The squared Euclidean distance: φ = ½‖x‖², D(x,y) = ½‖x − y‖².
struct SED {
    /// ½‖x‖².
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        return x.squaredNorm() / 2;
    }

    /// Sets `out` to x.
    template <RealVector X>
    void gradient(const X& x, X& out) const {
        out = x;
    }

    template <class X, class Space>
    [[nodiscard]] detail::EuclideanGeometry<X, Space> geometry(const Space& space, Index dimension) const {
        return {space, dimension};
    }
};

}  // namespace kyfan
