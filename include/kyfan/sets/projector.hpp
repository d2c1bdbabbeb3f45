#pragma once

#include <kyfan/core/concepts.hpp>
#include <kyfan/linalg/spectral_descent.hpp>

namespace kyfan::detail {

// A projector is one solve's view of a set. `project(target, nearest)` projects in the norm of the space;
// `normal(target, nearest, out)` then gives target − nearest from the multipliers, so that it is exactly
// zero where no constraint is active and exactly normal where one is. That of a polyhedral set also
// has `rows()` and `write_row_multipliers(out)`, in the order and scale of its standard form.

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

/// The projection in a weighted norm, by Euclidean ones.
template <class Set, class Vector, class Space>
class ReweighingProjector {
    using Scalar = typename Vector::Scalar;

public:
    ReweighingProjector(const Set& set, const Space& space)
        : plain_(set),
          descent_(static_cast<Index>(set.dimension())),
          weights_(space.weigh(Vector::Ones(static_cast<Index>(set.dimension())).array())),
          pull_(weights_),
          nearest_(weights_) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        const auto project = [&](const Vector& t, Vector& y, Vector& /*image*/) {
            plain_.project(t, y);
            return true;
        };
        const auto gradient = [&](const Vector& y, Vector& out) {
            out = weights_.cwiseProduct(y);
            return true;
        };
        plain_.project(target, nearest_);
        if (nearest_ != target) {
            gradient(nearest_, pull_);
            descent_.start_at(nearest_, nearest_, pull_);
            descent_.guess_curvature(weights_.maxCoeff());
            pull_ = weights_.cwiseProduct(target);
            descent_.solve(EuclideanSpace{}, {}, project, gradient, pull_, nearest_, nearest_);
        }
        nearest = nearest_;
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) const { out = target - nearest; }

private:
    PlainProjector<Set, Vector> plain_;
    SpectralDescent<Vector> descent_;
    Vector weights_, pull_, nearest_;
};

template <class Vector, class Set, class Space>
auto make_projector(const Set& set, const Space& space) {
    if constexpr (HasProjector<Set, Vector>) {
        return set.template projector<Vector>(space);
    } else if constexpr (Space::weighted) {
        return ReweighingProjector<Set, Vector, Space>(set, space);
    } else {
        return PlainProjector<Set, Vector>(set);
    }
}

template <class Vector, class Set, class Space>
using ProjectorOf = decltype(make_projector<Vector>(std::declval<const Set&>(), std::declval<const Space&>()));

}  // namespace kyfan::detail
