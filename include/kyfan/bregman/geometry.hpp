#pragma once

#include <kyfan/core/concepts.hpp>

namespace kyfan {
namespace detail {

// A geometry is a Bregman function as one solve sees it: in its space, with its scalar type. It offers
//
//     gradient(x, image)              ∇φ(x), which is not finite outside the domain
//     distance(x, x_image, y, y_image)   D(x,y)
//     edge(out)                       the lower end of the domain in each coordinate

template <class VectorType, class SpaceType>
class GeometryBase {
public:
    using Vector = VectorType;
    using Scalar = typename Vector::Scalar;
    using Space = SpaceType;
    static constexpr bool self_dual = false;
    static constexpr bool has_edge = false;

    GeometryBase(Space space, Index dimension) : space_(std::move(space)), dimension_(dimension) {}

    [[nodiscard]] const Space& space() const { return space_; }
    [[nodiscard]] Index dimension() const { return dimension_; }
    static void edge(Out<Scalar> out) { out.setConstant(-infinity<Scalar>); }

private:
    Space space_;
    Index dimension_;
};

/// A user's own φ. In a weighted space its gradient is the Riesz representative.
template <class Phi, class Vector, class Space>
class PlainGeometry : public GeometryBase<Vector, Space> {
public:
    using Scalar = typename Vector::Scalar;
    PlainGeometry(Phi phi, const Space& space, Index dimension)
        : GeometryBase<Vector, Space>(space, dimension),
          phi_(std::move(phi)),
          x_(Vector::Zero(dimension)),
          y_(x_) {}

    [[nodiscard]] const Phi& function() const { return phi_; }

    void gradient(In<Scalar> x, Out<Scalar> image) {
        x_ = x;
        phi_.gradient(std::as_const(x_), y_);
        require_size("the gradient of phi", y_.size(), "the size of x", x.size());
        image = y_;
    }

    Scalar distance(In<Scalar> x, In<Scalar> x_image, In<Scalar> y, In<Scalar> y_image) {
        x_ = x;
        y_ = y;
        const auto there = static_cast<Scalar>(phi_.value(std::as_const(x_)));
        const auto here = static_cast<Scalar>(phi_.value(std::as_const(y_)));
        const Scalar plain = there - here - this->space().dot(y_image, x - y);
        if (plain > std::cbrt(epsilon<Scalar>) *
                        (std::abs(there) + std::abs(here) + this->space().dot(y_image.cwiseAbs(), y.cwiseAbs()))) {
            return plain;
        }
        // The values cancel, so integrate the change of the gradient instead, by Simpson's rule.
        x_ = (x + y) / 2;
        phi_.gradient(std::as_const(x_), y_);
        return std::max(Scalar(0), this->space().dot(4 * (y_ - y_image) + (x_image - y_image), x - y) / 6);
    }

private:
    Phi phi_;
    Vector x_, y_;
};

template <class Vector, class Phi, class Space>
auto make_geometry(const Phi& phi, const Space& space, Index dimension) {
    static_assert(BregmanFunction<Phi, Vector>,
                  "kyfan: phi is not a BregmanFunction. It needs value(x) and gradient(x, out)");
    if constexpr (requires { phi.template geometry<Vector>(space, dimension); }) {
        return phi.template geometry<Vector>(space, dimension);
    } else {
        return PlainGeometry<Phi, Vector, Space>(phi, space, dimension);
    }
}

/// ∇φ at a point that the caller gave, which must lie in the domain.
template <class Geometry, class Vector>
Vector checked_image(std::string_view name, Geometry& geometry, const Vector& x) {
    Vector image = x;
    geometry.gradient(x, image);
    for (Index i = 0; i < x.size(); ++i) {
        if (!std::isfinite(image[i])) {
            reject(name, "[", i, "] is ", x[i], ", but must lie in the domain of the Bregman function");
        }
    }
    return image;
}

}  // namespace detail

/// D(x,y) = φ(x) − φ(y) − ⟨∇φ(y), x − y⟩, accurate also where x and y nearly coincide.
template <RealVector X, detail::VectorLike<X> Y, class Phi, InnerProductSpace Space = EuclideanSpace>
typename X::Scalar bregman_distance(const X& x, const Y& y, const Phi& phi, const Space& space = {}) {
    using Vector = detail::PlainVector<X>;
    detail::require_size("bregman_distance: y", y.size(), "the size of x", x.size());
    space.require_dimension(x.size());
    const Vector to = detail::finite_copy("bregman_distance: x", x);
    const Vector from = detail::finite_copy("bregman_distance: y", y);
    auto geometry = detail::make_geometry<Vector>(phi, space, x.size());
    return geometry.distance(to, detail::checked_image("bregman_distance: x", geometry, to), from,
                             detail::checked_image("bregman_distance: y", geometry, from));
}

}  // namespace kyfan
