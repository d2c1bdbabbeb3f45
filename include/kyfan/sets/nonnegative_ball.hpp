#pragma once

#include <kyfan/sets/ball.hpp>
#include <kyfan/sets/radial_search.hpp>
#include <kyfan/sets/simplex.hpp>

namespace kyfan {
namespace detail {

template <class Scalar, class Space>
class NonnegativeBallProjector {
    struct Squares {
        static SquareKernel<Scalar> kernel(Index /*coordinate*/) { return {1}; }
        static Scalar origin(Index /*coordinate*/) { return 0; }
    };

public:
    NonnegativeBallProjector(const SharedVector<Scalar>& zero, Scalar radius, Scalar power, const Space& space)
        : radius_(radius),
          power_(power),
          space_(space),
          round_(zero, radius, space),
          flat_(power == 1 ? zero->size() : 0, radius, space),
          search_({zero, radius, power, true}, {}, space),
          scratch_(*zero) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        scratch_ = target.cwiseMax(0);
        on_face_ = power_ == 1 && space_.sum(scratch_) > radius_;
        if (on_face_) {
            flat_.project(target, nearest);
        } else if (power_ == 2) {
            round_.project(scratch_, nearest);
        } else {
            search_.solve(target, nearest, scratch_);
        }
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) const {
        if (on_face_) {
            flat_.normal(target, nearest, out);
        } else if (power_ == 2) {
            round_.normal(scratch_, nearest, out);
            out += target.cwiseMin(0);
        } else {
            search_.normal(target, nearest, out);
        }
    }

private:
    Scalar radius_;
    Scalar power_;
    Space space_;
    BallProjector<Scalar, Space> round_;
    SimplexProjector<Scalar, Space> flat_;
    RadialSearch<Scalar, Squares, Space> search_;
    VectorX<Scalar> scratch_;
    bool on_face_ = false;
};

}  // namespace detail

/// {x : x ≥ 0, ‖x‖_p ≤ radius} for p ≥ 1, with the sum in the norm weighted as in the space.
template <std::floating_point Scalar = double>
class NonnegativeBall {
public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.
    static constexpr bool divisible = true;

    /// The radius and p must be finite, and the radius at least 0.
    NonnegativeBall(Index dimension, std::type_identity_t<Scalar> radius, double p = 2)
        : dimension_(detail::checked_dimension("NonnegativeBall: the dimension", dimension)),
          radius_(radius),
          p_(p) {
        detail::require_nonnegative("NonnegativeBall: radius", static_cast<double>(radius));
        detail::require(p >= 1 && std::isfinite(p), "NonnegativeBall: p", p, "finite and at least 1");
    }

    [[nodiscard]] Index dimension() const { return dimension_; }  ///< See `FeasibleSet`.
    [[nodiscard]] Scalar radius() const { return radius_; }       ///< The bound on ‖x‖_p.
    [[nodiscard]] double p() const { return p_; }                 ///< The exponent of the norm.

    template <class Target>
    void tighten_bounds(detail::Out<Target> lower, detail::Out<Target> /*upper*/) const {
        lower.setZero();
    }

    template <class X, class Space>
    [[nodiscard]] detail::NonnegativeBallProjector<typename X::Scalar, Space> projector(const Space& space) const {
        using Target = typename X::Scalar;
        return {detail::share<Target>(Vector::Zero(dimension_)), static_cast<Target>(radius_),
                static_cast<Target>(p_), space};
    }

private:
    Index dimension_;
    Scalar radius_;
    double p_;
};

/// The scalar type is that of the radius; an integer counts as double.
template <class Radius>
NonnegativeBall(Index, Radius, double = 2) -> NonnegativeBall<detail::Real<Radius>>;

}  // namespace kyfan
