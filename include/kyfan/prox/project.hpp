#pragma once

#include <kyfan/prox/mirror.hpp>

namespace kyfan {
namespace detail {

template <class Set, class Vector, class Space>
constexpr bool check_set() {
    static_assert(FeasibleSet<Set, Vector>,
                  "kyfan: C is not a FeasibleSet. It needs dimension(), and project(x) or project(x, out)");
    static_assert(!Distributed<Space> || Divisible<Set>,
                  "kyfan: on several processes C must be a box, ball, half-space or simplex, or a cut of one");
    return true;
}

/// A copy of the caller's point, checked against the set and the space.
template <class Set, RealVector X, class Space>
PlainVector<X> checked_point(std::string_view name, const Set& set, const X& x, const Space& space) {
    static_assert(check_set<Set, PlainVector<X>, Space>());
    PlainVector<X> copy;
    space.together([&] {
        require_size(name, x.rows(), "the dimension of C", static_cast<Index>(set.dimension()));
        space.require_dimension(x.rows());
        copy = finite_copy(name, x);
    });
    return copy;
}

/// Outside a solve there is no status to carry a failure. `work` says whether its minimum exists.
template <class Work>
void throw_on_failure(Work&& work) {
    try {
        if (!work()) {
            throw std::domain_error("kyfan: this step has no minimum on the unbounded set: take a shorter one");
        }
    } catch (const Breakdown& failure) {
        if (failure.status() == Status::infeasible || failure.status() == Status::outside_domain) {
            throw EmptySet(failure.what());
        }
        throw std::runtime_error(failure.what());
    }
}

template <class Set, class Geometry, class Vector>
Vector mirror_once(const Set& set, const Geometry& geometry, const Vector& target) {
    Vector y = target;
    Vector image = target;
    throw_on_failure([&] { return make_mirror(set, geometry).mirror(target, y, image); });
    return y;
}

}  // namespace detail

/// The y in C that minimises φ(y) − ⟨target, y⟩. Throws `EmptySet` if C has no point in the domain of φ, and
/// `std::domain_error` if there is no minimum.
template <class Set, RealVector X, class Phi, InnerProductSpace Space = EuclideanSpace>
detail::PlainVector<X> mirror(const Set& C, const X& target, const Phi& phi, const Space& space = {}) {
    const auto checked = detail::checked_point("mirror: target", C, target, space);
    return detail::mirror_once(C, detail::make_geometry<detail::PlainVector<X>>(phi, space, checked.size()),
                               checked);
}

/// The y in C that minimises D(y, x). Throws `EmptySet` if C has no point in the domain of φ.
template <class Set, RealVector X, class Phi, InnerProductSpace Space = EuclideanSpace>
    requires(!InnerProductSpace<Phi>)
detail::PlainVector<X> project(const Set& C, const X& x, const Phi& phi, const Space& space = {}) {
    const auto checked = detail::checked_point("project: x", C, x, space);
    auto geometry = detail::make_geometry<detail::PlainVector<X>>(phi, space, checked.size());
    return detail::mirror_once(C, geometry, detail::checked_image("project: x", geometry, checked));
}

/// The point of C nearest to x in the norm of the space. Throws `EmptySet` if C is empty.
template <class Set, RealVector X, InnerProductSpace Space = EuclideanSpace>
detail::PlainVector<X> project(const Set& C, const X& x, const Space& space = {}) {
    const auto checked = detail::checked_point("project: x", C, x, space);
    detail::PlainVector<X> nearest = checked;
    detail::throw_on_failure([&] {
        detail::make_projector<detail::PlainVector<X>>(C, space).project(checked, nearest);
        return true;
    });
    return nearest;
}

}  // namespace kyfan
