#pragma once

#include <concepts>
#include <kyfan/core/callable.hpp>
#include <kyfan/core/deadline.hpp>
#include <kyfan/core/space.hpp>
#include <kyfan/core/types.hpp>

/// Equilibrium problems: find x in C with f(x,y) ≥ 0 for all y in C. F(x) is the gradient of f(x,·) at x.
namespace kyfan {
namespace detail {

/// The vector type that a part names as its own, or else the fallback.
template <class Part, class Fallback>
struct VectorOf {
    using Type = Fallback;
};
template <class Part, class Fallback>
    requires requires { typename Part::Vector; }
struct VectorOf<Part, Fallback> {
    using Type = typename Part::Vector;
};
template <class Part, class Fallback = Eigen::VectorXd>
using NaturalVector = typename VectorOf<std::remove_cvref_t<Part>, Fallback>::Type;

/// The built-in sets hand out a projector: the workspace and warm start of one solve.
template <class Set, class Vector>
concept HasProjector = requires(const Set& set) { set.template projector<Vector>(EuclideanSpace{}); };

template <class Set, class Vector>
concept ProjectsInto = requires(const Set& set, const Vector& x, Vector& out) { set.project(x, out); };

template <class Set, class Vector>
concept ReturnsProjection = requires(const Set& set, const Vector& x) {
    { set.project(x) } -> VectorLike<Vector>;
};

}  // namespace detail

/// f(x,y), convex in y with f(x,x) = 0. `gradient(x, y, out)` gives its (sub)gradient in y.
template <class T, class Vector = detail::NaturalVector<T>>
concept Bifunction = requires(const T& f, const Vector& x, Vector& out) {
    { f(x, x) } -> std::convertible_to<typename Vector::Scalar>;
    f.gradient(x, x, out);
};

/// A closed convex set, known by its `dimension()` and its Euclidean projection: `project(x)` returns it,
/// or `project(x, out)` fills it. The dimension is the size of x. A member type `Vector` sets the type of a solve
/// where neither x0 nor f does. The library's own sets have no member `project`: call `project(C, x)`.
template <class T, class Vector = detail::NaturalVector<T>>
concept FeasibleSet = requires(const T& set) {
    { set.dimension() } -> std::convertible_to<Index>;
} && (detail::HasProjector<T, Vector> || detail::ProjectsInto<T, Vector> || detail::ReturnsProjection<T, Vector>);

/// A strictly convex φ, known by `value(x)` and `gradient(x, out)`.
template <class T, class Vector = detail::NaturalVector<T>>
concept BregmanFunction = requires(const T& phi, const Vector& x, Vector& out) {
    { phi.value(x) } -> std::convertible_to<typename Vector::Scalar>;
    phi.gradient(x, out);
};

/// A convex g, known by `value(x)` and by `prox(step, x, out)`: the y that minimises step·g(y) + ½‖y − x‖².
template <class T, class Vector = detail::NaturalVector<T>>
concept ProximableFunction = requires(const T& g, typename Vector::Scalar step, const Vector& x, Vector& out) {
    { g.value(x) } -> std::convertible_to<typename Vector::Scalar>;
    g.prox(step, x, out);
};

namespace detail {

/// f(x,y) = ⟨F(x), y − x⟩, whose prox is one mirror step.
template <class F>
concept LinearInY = F::linear_in_y;

/// f(x,y) = ⟨F(x), y − x⟩ + ½⟨H(y − x), y − x⟩ with a constant H, applied by `curvature(d, out)`.
template <class F, class Vector>
concept QuadraticInY = requires(const F& f, const Vector& d, Vector& out) { f.curvature(d, out); };

/// F(x) = Mx + q, with M given by `jacobian()`.
template <class F>
concept HasConstantJacobian = requires(const F& f) { f.jacobian(); };

/// One that keeps M, so that reading it costs nothing.
template <class F>
concept HoldsMatrix = HasConstantJacobian<F> && std::is_reference_v<decltype(std::declval<const F&>().jacobian())>;

/// A bifunction that can recompute F(x) with less rounding error.
template <class F, class Vector>
concept Refinable = requires(const F& f, Vector x) { f.refine_field(x, 0.0, x, x); };

/// A set that bounds each coordinate on its own, so that coordinates can be scaled one by one.
template <class Set>
concept Coordinatewise = Set::coordinatewise;

/// f(x,y) + g(y) − g(x), where `penalty()` is g and `smooth()` is f.
template <class F>
concept Penalised = requires(const F& f) { f.penalty(); };

/// A space, bifunction or matrix whose entries are divided among processes.
template <class T>
concept Distributed = T::distributed;

/// A set whose projection can work on each process's own entries.
template <class Set>
concept Divisible = !HasProjector<Set, Eigen::VectorXd> || Set::divisible;

/// A bifunction whose `certificate(x, F(x), project)`, such as a duality gap, stands in for the residual.
template <class F>
concept Certified = F::certified;

/// A ready-made problem, which `solve` takes in place of f and C.
template <class T>
concept Model = requires(const T& model) {
    typename T::Result;
    model.feasible_set();
};

/// Narrows infinite bounds to those that the set puts on single variables, if it names any.
template <class Scalar, class Set>
void tighten_bounds(const Set& set, Out<Scalar> lower, Out<Scalar> upper) {
    if constexpr (requires { set.template tighten_bounds<Scalar>(lower, upper); }) {
        set.template tighten_bounds<Scalar>(lower, upper);
    }
}

template <class Scalar>
class Bounds {
public:
    template <class Set>
    explicit Bounds(const Set& set)
        : lower_(VectorX<Scalar>::Constant(static_cast<Index>(set.dimension()), -infinity<Scalar>)),
          upper_(-lower_) {
        tighten_bounds<Scalar>(set, lower_, upper_);
    }

    [[nodiscard]] const VectorX<Scalar>& lower() const { return lower_; }
    [[nodiscard]] const VectorX<Scalar>& upper() const { return upper_; }

private:
    VectorX<Scalar> lower_, upper_;
};

/// x − P(x − move) on a box, in a form that a large x cannot round to zero. Entries of `move` may be infinite.
template <class X, class Move, class Limits>
auto box_residual(const X& x, const Move& move, const Limits& lower, const Limits& upper) {
    return move.cwiseMax(x - upper).cwiseMin(x - lower);
}

/// F(x) = ∂₂f(x,x).
template <class F, class Vector>
void evaluate_field(const F& f, const Vector& x, Vector& out) {
    if constexpr (requires { f.field(x, out); }) {
        f.field(x, out);
    } else {
        f.gradient(x, x, out);
    }
}

}  // namespace detail
}  // namespace kyfan
