#pragma once

#include <kyfan/core/concepts.hpp>

namespace kyfan {
namespace detail {
template <class Scalar, class Space>
class BallProjector;
}

/// {x : ‖x − center‖ ≤ radius}, in the norm of the space. The radius may be zero or infinite.
template <std::floating_point Scalar = double>
class Ball {
public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.
    static constexpr bool divisible = true;

    /// The center must be finite, and is copied.
    template <RealVector Center>
    Ball(const Center& center, std::type_identity_t<Scalar> radius)
        : center_(detail::share<Scalar>(detail::finite_copy("Ball: center", center))), radius_(radius) {
        detail::require(radius >= 0, "Ball: radius", static_cast<double>(radius), "at least 0");
    }

    [[nodiscard]] Index dimension() const { return center_->size(); }  ///< See `FeasibleSet`.
    [[nodiscard]] const Vector& center() const { return *center_; }    ///< The set's own copy.
    [[nodiscard]] Scalar radius() const { return radius_; }            ///< In the norm of the space.

    template <class X, class Space>
    [[nodiscard]] detail::BallProjector<typename X::Scalar, Space> projector(const Space& space) const {
        using Target = typename X::Scalar;
        return {detail::converted<Target>(center_), static_cast<Target>(radius_), space};
    }

private:
    detail::SharedVector<Scalar> center_;
    Scalar radius_;
};

/// The scalar type is that of the center.
template <RealVector Center, class Radius>
Ball(const Center&, Radius) -> Ball<typename Center::Scalar>;

namespace detail {

template <class Scalar, class Space>
class BallProjector {
public:
    BallProjector(SharedVector<Scalar> center, Scalar radius, Space space)
        : center_(std::move(center)), radius_(radius), space_(std::move(space)) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        const Scalar distance = space_.norm(target - *center_);
        if (distance <= radius_) {
            overshoot_ = 0;
            assign(nearest, target);
        } else {
            overshoot_ = (distance - radius_) / distance;
            assign(nearest, *center_ + (target - *center_) / distance * radius_);
        }
    }

    void normal(In<Scalar> target, In<Scalar> /*nearest*/, Out<Scalar> out) const {
        out = overshoot_ * (target - *center_);
    }

private:
    SharedVector<Scalar> center_;
    Scalar radius_;
    Space space_;
    Scalar overshoot_ = 0;
};

}  // namespace detail
}  // namespace kyfan
