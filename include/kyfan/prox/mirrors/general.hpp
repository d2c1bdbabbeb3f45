#pragma once

#include <kyfan/linalg/anderson.hpp>
#include <kyfan/linalg/scalar_prox.hpp>
#include <kyfan/prox/mirrors/composed.hpp>
#include <kyfan/sets/projector.hpp>

namespace kyfan::detail {

/// Any φ on any set, from ∇φ and the projection alone: projected gradient steps.
template <class Geometry, class Projector>
class DescentMirror {
    using Scalar = typename Geometry::Scalar;
    using Vector = VectorX<Scalar>;

public:
    DescentMirror(Geometry geometry, Projector projector)
        : geometry_(std::move(geometry)),
          projector_(std::move(projector)),
          descent_(geometry_.dimension()),
          y_(geometry_.dimension()),
          image_(y_.size()),
          projected_(y_.size()) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        const auto& space = geometry_.space();
        const auto project = [&](const Vector& t, Vector& u, Vector& /*image*/) {
            projected_ = t;
            projector_.project(t, u);
            return true;
        };
        const auto gradient = [&](const Vector& u, Vector& out) {
            geometry_.gradient(u, out);
            return space.all_finite(out);
        };
        // Any point of the set in the domain will do as a start, and the last answer is the best.
        for (const Scalar level : {Scalar(1), Scalar(0), Scalar(-1)}) {
            if (!started_) {
                image_.setConstant(level);
                started_ = project(image_, y_, y_) && gradient(y_, image_);
            }
        }
        if (!std::exchange(started_, false)) {
            miss_domain();
        }
        descent_.start_at(y_, y_, image_);
        descent_.guess_curvature((space.max_norm(target) + space.max_norm(image_)) / space.max_norm(y_));
        started_ = descent_.solve(space, {}, project, gradient, target, y_, y_) && gradient(y_, image_);
        y = y_ * (started_ ? 1 : std::numeric_limits<Scalar>::quiet_NaN());
        image = image_;
        return started_;
    }

    void normal(In<Scalar> /*target*/, In<Scalar> /*image*/, Out<Scalar> out) {
        projector_.normal(projected_, y_, out);
        out *= descent_.stiffness();
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(projector_, deadline); }

private:
    Geometry geometry_;
    Projector projector_;
    SpectralDescent<Vector> descent_;
    Vector y_, image_, projected_;
    bool started_ = false;
};

/// A separable φ on any set: Douglas–Rachford splitting between the projection and the prox of φ, with
/// Anderson mixing. The prox keeps to the domain and is not troubled by entries of very different curvature,
/// which would stall gradient steps under KLD or ISD.
template <class Geometry, class Projector>
class SplittingMirror {
    using Scalar = typename Geometry::Scalar;
    using Vector = VectorX<Scalar>;

public:
    SplittingMirror(Geometry geometry, Projector projector)
        : geometry_(std::move(geometry)),
          projector_(std::move(projector)),
          anderson_(space(), geometry_.dimension()) {
        for (Vector* vector : {&outer_, &in_set_, &in_domain_, &offsets_, &image_, &plain_, &previous_}) {
            vector->setZero(geometry_.dimension());
        }
    }

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        const bool unconstrained = is_unconstrained(target);
        const bool exists = unconstrained || iterate(target);
        if (!unconstrained && beyond_edge() > std::sqrt(epsilon<Scalar>) * space().max_norm(in_set_)) {
            warm_ = false;
            miss_domain();
        }
        for (Index i = 0; i < y.size(); ++i) {
            y[i] = in_set_[i] > geometry_.edge(i) ? in_set_[i] : in_domain_[i];
        }
        y *= exists ? 1 : std::numeric_limits<Scalar>::quiet_NaN();
        image = image_;
        return exists;
    }

    void normal(In<Scalar> /*target*/, In<Scalar> /*image*/, Out<Scalar> out) {
        projector_.normal(outer_, in_set_, out);
        out /= step_;
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(projector_, deadline); }

private:
    [[nodiscard]] const auto& space() const { return geometry_.space(); }

    /// How far the point of the set lies outside the domain.
    [[nodiscard]] Scalar beyond_edge() const {
        return space().max(
            Vector::NullaryExpr(in_set_.size(), [&](Index i) { return geometry_.edge(i) - in_set_[i]; }));
    }

    /// Tries ∇φ*(target). If that is not in the set, leaves a start for the iteration.
    bool is_unconstrained(In<Scalar> target) {
        image_ = target;
        in_domain_ = Vector::NullaryExpr(target.size(), [&](Index i) { return geometry_.point_of(i, target[i]); });
        const bool finite = space().all_finite(in_domain_);
        if (finite) {
            projector_.project(in_domain_, in_set_);
            if (in_set_ == in_domain_) {
                outer_ = in_set_;
                return true;
            }
        }
        if (!std::exchange(warm_, false)) {
            outer_ = in_domain_.array().isFinite().select(in_domain_, Scalar(1));
            projector_.project(outer_, in_set_);
            outer_ = in_set_;
            Scalar size = space().max_norm(in_set_);
            size = size > 0 ? size : (finite ? space().max_norm(in_domain_) : 1);
            const Scalar dual_size =
                space().max_norm(target) + (target.size() > 0 ? size / geometry_.kernel(0).response(size) : 1);
            step_ = size / dual_size;
        }
        return false;
    }

    bool iterate(In<Scalar> target) {
        anderson_.reset();
        Scalar least_gap = infinity<Scalar>;
        Scalar least_error = infinity<Scalar>;
        for (int iteration = 1, idle = 0, refits = 0; iteration < limit; ++iteration) {
            const Scalar gap = reflect(target);
            const Scalar size = space().max_norm(in_domain_);
            const Scalar dual_size = space().max_norm(target) + space().max_norm(image_);
            if (!(size < std::sqrt(std::numeric_limits<Scalar>::max()))) {
                return false;
            }
            const Scalar error = space().max_norm(in_domain_ - in_set_) / (size + step_ * dual_size / 64);
            idle = error < least_error ? 0 : idle + 1;
            least_error = std::min(least_error, error);
            if (!(error > 64 * epsilon<Scalar>) || (idle > 40 && error < std::pow(epsilon<Scalar>, Scalar(0.7)))) {
                // With a step far from size/dual_size, rounding hides the error of the point or of the normal.
                const Scalar misfit = space().max_norm(in_set_) / (step_ * dual_size);
                if (!(misfit > 64 || (misfit > 0 && misfit < Scalar(1e-3))) || std::isinf(misfit) || ++refits > 4) {
                    return warm_ = true;
                }
                plain_ = outer_;
                scale_step(misfit);
                least_gap = least_error = infinity<Scalar>;
                continue;
            }
            if (gap > 2 * least_gap) {  // the mixing misled: go on from the last plain step
                outer_ = plain_;
                anderson_.reset();
                least_gap = infinity<Scalar>;
                continue;
            }
            least_gap = std::min(least_gap, gap);
            plain_ = outer_ + (in_domain_ - in_set_);
            if (iteration % (iteration < 1000 ? 25 : 250) == 0 || (iteration < 25 && iteration % 4 == 0)) {
                if (rebalance(size, dual_size)) {
                    least_gap = infinity<Scalar>;
                    continue;
                }
            }
            anderson_.extrapolate(space(), plain_, plain_ - outer_, outer_);
        }
        if (beyond_edge() >= 0) {
            miss_domain();
        }
        throw Breakdown(Status::stalled, "A mirror step on this set did not converge: use SED, or a built-in set.");
    }

    /// One pass of the splitting, from `outer_`. Returns the distance between its two points.
    Scalar reflect(In<Scalar> target) {
        projector_.project(outer_, in_set_);
        for (Index i = 0; i < target.size(); ++i) {
            const Spring<Scalar> spring{1 / step_, in_set_[i] - (outer_[i] - in_set_[i]) - geometry_.origin(i)};
            offsets_[i] = balance(geometry_.kernel(i), spring, target[i], offsets_[i]);
            image_[i] = slope_at_balance(geometry_.kernel(i), spring, target[i], offsets_[i]);
            in_domain_[i] = geometry_.origin(i) + offsets_[i];
        }
        return space().norm(in_domain_ - in_set_);
    }

    /// Sets the step so that the point and the normal converge equally fast, and says whether it changed.
    bool rebalance(Scalar size, Scalar dual_size) {
        previous_ = in_set_;
        projector_.project(plain_, in_set_);
        const Scalar primal = space().norm(in_domain_ - in_set_) / std::max(size, space().max_norm(in_set_));
        const Scalar dual = space().norm(in_set_ - previous_) / (step_ * dual_size);
        const Scalar factor = std::clamp(std::sqrt(dual / primal), Scalar(1) / 16, Scalar(16));
        if (!(factor < Scalar(0.3) || factor > 3)) {
            return false;
        }
        scale_step(factor);
        return true;
    }

    /// Keeps the point and the normal that `plain_` stands for.
    void scale_step(Scalar factor) {
        step_ *= factor;
        outer_ = plain_ = in_set_ + factor * (plain_ - in_set_);
        anderson_.reset();
    }

    static constexpr int limit = 20'000;

    Geometry geometry_;
    Projector projector_;
    Anderson<Vector> anderson_;
    Vector outer_;  // the point of the set plus the step times its normal
    Vector in_set_, in_domain_, offsets_, image_, plain_, previous_;
    Scalar step_ = 1;
    bool warm_ = false;
};

/// A user's set that offers `mirror(phi, target, y)` for this Bregman function.
template <class Geometry, class Set>
class OfferedMirror {
    using Scalar = typename Geometry::Scalar;
    using Vector = typename Geometry::Vector;

public:
    OfferedMirror(Geometry geometry, Set set)
        : geometry_(std::move(geometry)),
          set_(std::move(set)),
          target_(Vector::Zero(geometry_.dimension())),
          y_(target_) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        target_ = target;
        set_.mirror(geometry_.function(), std::as_const(target_), y_);
        require_size("the mirror step of C", y_.size(), "the size of x", y.size());
        y = y_;
        geometry_.gradient(y, image);
        return geometry_.space().all_finite(image);
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) const {
        const auto noise = 16 * epsilon<Scalar> * (target.array().abs() + 1);
        out = ((target - image).array().abs() > noise).select(target - image, Scalar(0));
    }

private:
    Geometry geometry_;
    Set set_;
    Vector target_, y_;
};

}  // namespace kyfan::detail
