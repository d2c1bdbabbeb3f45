#pragma once

#include <kyfan/prox/oracle.hpp>

namespace kyfan::detail {

// Sets other than C on which a method takes mirror steps. A region is a callable (target, y, image), like
// `Problem::on_set()`.

/// No constraint, so the step is ∇φ*(target). It is not counted as a projection.
template <class Problem>
class WholeSpace {
    using Scalar = typename Problem::Scalar;

public:
    explicit WholeSpace(const Problem& problem)
        : mirror_(make_mirror(whole_space<Scalar>(problem.dimension()), problem.geometry())),
          target_(problem.zero()) {}

    auto region(const Problem& problem) {
        return [this, &problem](const auto& target, Out<Scalar> y, Out<Scalar> image) {
            target_ = target;
            return problem.space().all_finite(target_) && mirror_.mirror(target_, y, image);
        };
    }

    /// Puts the point where its image is `image`. False if there is no such point.
    template <class Image>
    bool place(const Problem& problem, const Image& image, typename Problem::Point& out) {
        return out.move([&](auto& y, auto& y_image) { return region(problem)(image, y, y_image); });
    }

private:
    decltype(make_mirror(whole_space<Scalar>(0), std::declval<const typename Problem::Geometry&>())) mirror_;
    typename Problem::Vector target_;
};

/// {u : ⟨normal, u − anchor⟩ ≤ bound}, which a method moves at each iteration.
template <class Problem>
class MovingHalfspace {
    using Scalar = typename Problem::Scalar;
    using Vector = typename Problem::Vector;

public:
    explicit MovingHalfspace(const Problem& problem)
        : normal_(problem.zero()), anchor_(normal_), target_(normal_), search_(problem.dimension()) {}

    template <class Normal>
    void set(const Normal& normal, const Vector& anchor, Scalar bound) {
        normal_ = normal;
        anchor_ = anchor;
        bound_ = bound;
    }

    /// Touches C at the result of the last step on C. Where that step met no constraint, it is everything.
    void support(Problem& problem, const typename Problem::Point& result) {
        problem.normal(result, normal_);
        anchor_ = result.x();
        bound_ = 0;
    }

    /// The part of another region that lies in the half-space.
    template <class Region>
    auto cutting(const Problem& problem, Region region) {
        return [this, &problem, region](const auto& target, Out<Scalar> y, Out<Scalar> image) {
            target_ = target;
            const Outcome outcome =
                search_.solve(problem.space(), region, {normal_, anchor_, bound_}, target_, y, image);
            if (outcome == Outcome::empty) {
                throw Breakdown(Status::stalled,
                                "The method's half-spaces exclude all of C: check that F is pseudomonotone, and "
                                "that some solution is a fixed point of T.");
            }
            return outcome == Outcome::found;
        };
    }

private:
    Vector normal_, anchor_, target_;
    Scalar bound_ = 0;
    CutSearch<Scalar> search_;
};

/// The half-space that stands in for C in the subgradient methods, where a step costs a closed form.
template <class Problem>
class SupportingHalfspace : public MovingHalfspace<Problem> {
public:
    explicit SupportingHalfspace(const Problem& problem) : MovingHalfspace<Problem>(problem), whole_(problem) {}

    auto region(const Problem& problem) { return this->cutting(problem, whole_.region(problem)); }

private:
    WholeSpace<Problem> whole_;
};

}  // namespace kyfan::detail
