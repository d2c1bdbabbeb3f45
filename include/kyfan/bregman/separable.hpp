#pragma once

#include <cmath>
#include <kyfan/bregman/geometry.hpp>

namespace kyfan::detail {

// A separable φ is Σ k_i(x_i − origin_i). Its kernel k is a function of one variable, with
//
//     value(x), slope(x)        k and k′; the slope is not finite outside the domain
//     inverse(s)                the x with k′(x) = s, or +∞ if there is none
//     response(x)               1/k″(x)
//     divergence(x, y, s, t)    the Bregman distance, given also s = k′(x) and t = k′(y)
//     positive                  whether the domain ends at 0

/// r − log(1 + r), to full precision near 0. `ratio` is 1 + r, for when that is tiny.
template <class Scalar>
Scalar log_remainder(Scalar r, Scalar ratio) {
    if (!(std::abs(r) < Scalar(0.25))) {
        return std::isinf(r) ? r : r - std::log(ratio);
    }
    const Scalar u = r / (2 + r);  // log(1 + r) = 2 artanh u
    Scalar tail = 0;
    Scalar power = u * u * u;
    for (int order = 3; std::abs(power) > epsilon<Scalar> * u * u; order += 2, power *= u * u) {
        tail += power / static_cast<Scalar>(order);
    }
    return r * u - 2 * tail;
}

template <class Phi, class Vector, class Space>
class SeparableGeometry : public GeometryBase<Vector, Space> {
public:
    using Scalar = typename Vector::Scalar;
    using Kernel = decltype(std::declval<const Phi&>().kernel(0));
    static constexpr bool separable = true;
    static constexpr bool has_edge = Kernel::positive;

    SeparableGeometry(Phi phi, const Space& space, Index dimension)
        : GeometryBase<Vector, Space>(space, dimension), phi_(std::move(phi)) {
        phi_.require_dimension(dimension);
    }

    [[nodiscard]] const Phi& function() const { return phi_; }
    [[nodiscard]] Kernel kernel(Index i) const { return phi_.kernel(i); }
    [[nodiscard]] Scalar origin(Index i) const { return static_cast<Scalar>(phi_.origin(i)); }
    [[nodiscard]] Scalar edge(Index i) const { return has_edge ? origin(i) : -infinity<Scalar>; }
    [[nodiscard]] Scalar image_of(Index i, Scalar x) const { return kernel(i).slope(x - origin(i)); }
    [[nodiscard]] Scalar point_of(Index i, Scalar image) const { return origin(i) + kernel(i).inverse(image); }

    [[nodiscard]] SeparableGeometry<Phi, VectorX<Scalar>, Space> segment(Index start, Index size) const {
        return {phi_.segment(start, size), this->space().segment(start, size), size};
    }

    void edge(Out<Scalar> out) const {
        out = VectorX<Scalar>::NullaryExpr(out.size(), [&](Index i) { return edge(i); });
    }

    void gradient(In<Scalar> x, Out<Scalar> image) const {
        image = VectorX<Scalar>::NullaryExpr(x.size(), [&](Index i) { return image_of(i, x[i]); });
    }

    [[nodiscard]] Scalar distance(In<Scalar> x, In<Scalar> x_image, In<Scalar> y, In<Scalar> y_image) const {
        return this->space().sum(distance_terms(x, x_image, y, y_image));
    }

    template <class X>
    [[nodiscard]] auto distance_terms(const X& x, const X& x_image, const X& y, const X& y_image) const {
        return VectorX<Scalar>::NullaryExpr(x.size(), [&](Index i) {
            // Beside a shifted edge, the image has the digits that the point has lost.
            const auto offset = [&](Scalar point, Scalar image) {
                const bool lost = has_edge && point - origin(i) < std::abs(origin(i)) / 1024;
                return lost ? kernel(i).inverse(image) : point - origin(i);
            };
            return kernel(i).divergence(offset(x[i], x_image[i]), offset(y[i], y_image[i]), x_image[i], y_image[i]);
        });
    }

private:
    Phi phi_;
};

/// The members that a separable Bregman function derives from its `kernel(i)`. One with data for each
/// coordinate also hides `origin`, `segment` and `require_dimension`.
template <class Derived>
class Separable {
public:
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        using Scalar = typename X::Scalar;
        self().require_dimension(x.size());
        return X::NullaryExpr(
                   x.size(),
                   [&](Index i) { return self().kernel(i).value(x[i] - static_cast<Scalar>(self().origin(i))); })
            .sum();
    }

    template <RealVector X>
    void gradient(const X& x, X& out) const {
        out.resize(x.size());
        geometry<X>(EuclideanSpace{}, x.size()).gradient(x, out);
    }

    template <class X, class Space>
    [[nodiscard]] SeparableGeometry<Derived, X, Space> geometry(const Space& space, Index dimension) const {
        return {self(), space, dimension};
    }

    static double origin(Index /*coordinate*/) { return 0; }
    [[nodiscard]] Derived segment(Index /*start*/, Index /*size*/) const { return self(); }
    static void require_dimension(Index /*dimension*/) {}

private:
    [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }
};

}  // namespace kyfan::detail
