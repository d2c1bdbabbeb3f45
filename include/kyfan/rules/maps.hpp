#pragma once

#include <kyfan/core/callable.hpp>
#include <kyfan/core/space.hpp>
#include <memory>

namespace kyfan {
namespace detail {

/// A user's map T from vectors to vectors.
template <class T>
class Map {
public:
    explicit Map(T map) : map_(std::make_shared<T>(std::move(map))) {}

    template <class Space, class Vector>
    void apply(const Space& space, const Vector& x, Vector& out) const {
        static_assert(YieldsVector<T, Vector, Vector>,
                      "kyfan: a map T must return a vector as T(x), or fill one as T(x, out)");
        if (!space.finite_after([&] { call_into("the map T(x)", *map_, out, x); }, out)) {
            throw Breakdown(Status::non_finite,
                            "The map T returned NaN or infinity: it must be defined at every iterate.");
        }
    }

    /// ‖x − Tx‖∞, which joins the residual.
    template <class Space, class Vector>
    typename Vector::Scalar displacement(const Space& space, const Vector& x, Vector& scratch) const {
        apply(space, x, scratch);
        return space.max_norm(x - scratch);
    }

private:
    std::shared_ptr<T> map_;
};

}  // namespace detail

/// The map Tx = x − g(x)s/‖s‖² with s in ∂g(x) where g(x) > 0, and x elsewhere. For a convex g it is
/// quasi-nonexpansive, and its fixed points are {g ≤ 0}.
template <class Value, class Subgradient, InnerProductSpace Space = EuclideanSpace>
class SubgradientProjection {
public:
    /// `g(x)` returns a number. `subgradient(x)` returns s, or `subgradient(x, out)` fills it. ‖s‖ is the norm of
    /// the space, which should be that of the solve.
    SubgradientProjection(Value g, Subgradient subgradient, Space space = {})
        : g_(std::move(g)), subgradient_(std::move(subgradient)), space_(std::move(space)) {}

    /// Sets `out` to Tx.
    template <RealVector X>
    void operator()(const X& x, X& out) const {
        const auto excess = static_cast<typename X::Scalar>(g_(x));
        out = x;
        if (!(excess <= 0)) {  // a zero subgradient here means that {g ≤ 0} is empty, and gives NaN
            detail::call_into("SubgradientProjection: the subgradient", subgradient_, out, x);
            const auto length = space_.norm(out);
            out = x - excess / length * (out / length);
        }
    }

    /// Returns Tx.
    template <RealVector X>
    detail::PlainVector<X> operator()(const X& x) const {
        detail::PlainVector<X> out;
        operator()<detail::PlainVector<X>>(x, out);
        return out;
    }

private:
    Value g_;
    Subgradient subgradient_;
    Space space_;
};

}  // namespace kyfan
