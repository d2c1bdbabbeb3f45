#pragma once

#include <kyfan/core/concepts.hpp>

namespace kyfan {
namespace detail {

template <class Scalar, class Space>
class ConeProjector {
public:
    ConeProjector(Index dimension, Scalar slope, const Space& space)
        : slope_(slope),
          axis_weight_(static_cast<Scalar>(space.weight(0))),
          rim_space_(space.segment(1, dimension - 1)) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        const Index rim = target.size() - 1;
        const Scalar height = target[0];
        radius_ = rim_space_.norm(target.tail(rim));
        const Scalar new_height = (axis_weight_ * height + slope_ * radius_) / (axis_weight_ + slope_ * slope_);
        if (height >= 0 && radius_ <= slope_ * height) {
            place_ = Place::inside;
            nearest = target;
        } else if (new_height <= 0) {
            place_ = Place::apex;
            nearest.setZero();
        } else {
            place_ = Place::surface;
            nearest.tail(rim) = target.tail(rim) / radius_ * (slope_ * new_height);
            nearest[0] = new_height;
        }
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) const {
        if (place_ != Place::surface) {
            out = target - nearest;
            return;
        }
        const Scalar multiplier = axis_weight_ * (radius_ - slope_ * target[0]) / (axis_weight_ + slope_ * slope_);
        out = target / radius_ * multiplier;
        out[0] = -slope_ * multiplier / axis_weight_;
    }

private:
    enum class Place { inside, surface, apex };

    Scalar slope_;
    Scalar axis_weight_;
    Space rim_space_;
    Place place_ = Place::inside;
    Scalar radius_ = 0;
};

}  // namespace detail

/// {x : ‖(x₁, …, x_{n−1})‖ ≤ slope·x₀, x₀ ≥ 0}. As a friction cone, x₀ is the normal force and the slope is
/// the coefficient of friction.
template <std::floating_point Scalar = double>
class SecondOrderCone {
public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.

    /// The dimension counts x₀, and so is at least 1. The slope must be finite and at least 0.
    explicit SecondOrderCone(Index dimension, std::type_identity_t<Scalar> slope = 1)
        : dimension_(dimension), slope_(slope) {
        detail::require(dimension >= 1, "SecondOrderCone: the dimension", static_cast<double>(dimension),
                        "at least 1");
        detail::require_nonnegative("SecondOrderCone: slope", static_cast<double>(slope));
    }

    [[nodiscard]] Index dimension() const { return dimension_; }  ///< See `FeasibleSet`.
    [[nodiscard]] Scalar slope() const { return slope_; }         ///< The tangent of the half-angle.

    template <class Target>
    void tighten_bounds(detail::Out<Target> lower, detail::Out<Target> /*upper*/) const {
        lower[0] = 0;
    }

    template <class X, class Space>
    [[nodiscard]] detail::ConeProjector<typename X::Scalar, Space> projector(const Space& space) const {
        return {dimension_, static_cast<typename X::Scalar>(slope_), space};
    }

private:
    Index dimension_;
    Scalar slope_;
};

/// The scalar type is that of the slope; an integer counts as double.
template <class Slope>
SecondOrderCone(Index, Slope) -> SecondOrderCone<detail::Real<Slope>>;

}  // namespace kyfan
