#pragma once

#include <kyfan/core/concepts.hpp>

namespace kyfan::detail {

// A projector is one solve's view of a set. `project(target, nearest)` projects in the norm of the space;
// `normal(target, nearest, out)` then gives target − nearest from the multipliers, so that it is exactly
// zero where no constraint is active and exactly normal where one is.

/// The projector of a user's own set, which knows nothing of multipliers.
template <class Set, class Vector>
class PlainProjector {
    using Scalar = typename Vector::Scalar;

public:
    explicit PlainProjector(Set set)
        : set_(std::move(set)), target_(Vector::Zero(static_cast<Index>(set_.dimension()))), nearest_(target_) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        target_ = target;
        if constexpr (ProjectsInto<Set, Vector>) {
            set_.project(std::as_const(target_), nearest_);
        } else {
            nearest_ = set_.project(std::as_const(target_));
        }
        require_size("the projection of x", nearest_.size(), "the size of x", target_.size());
        nearest = nearest_;
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) const { out = target - nearest; }

private:
    Set set_;
    Vector target_;
    Vector nearest_;
};

template <class Vector, class Set, class Space>
auto make_projector(const Set& set, const Space& space) {
    if constexpr (HasProjector<Set, Vector>) {
        return set.template projector<Vector>(space);
    } else {
        static_assert(!Space::weighted, "kyfan: a set with only a Euclidean projection needs the Euclidean space");
        return PlainProjector<Set, Vector>(set);
    }
}

template <class Vector, class Set, class Space>
using ProjectorOf = decltype(make_projector<Vector>(std::declval<const Set&>(), std::declval<const Space&>()));

}  // namespace kyfan::detail
