#pragma once

#include <kyfan/sets/projector.hpp>

namespace kyfan {

/// The point of C nearest to x in the norm of the space. Throws `EmptySet` if C is empty.
template <class Set, RealVector X, InnerProductSpace Space = EuclideanSpace>
    requires FeasibleSet<Set, detail::PlainVector<X>>
detail::PlainVector<X> project(const Set& C, const X& x, const Space& space = {}) {
    using Vector = detail::PlainVector<X>;
    const Vector target = detail::finite_copy("project: x", x);
    detail::require_size("project: x", target.size(), "the dimension of C", static_cast<Index>(C.dimension()));
    space.require_dimension(target.size());
    Vector nearest = target;
    try {
        detail::make_projector<Vector>(C, space).project(target, nearest);
    } catch (const detail::Breakdown& failure) {
        if (failure.status() == Status::infeasible) {
            throw EmptySet(failure.what());
        }
        throw std::runtime_error(failure.what());
    }
    return nearest;
}

}  // namespace kyfan
