#pragma once

#include <kyfan/sets/polyhedron/core_projection.hpp>
#include <kyfan/sets/polyhedron/dual_newton.hpp>
#include <optional>

namespace kyfan::detail {

/// The weights of the space, which turn a row of A into a normal.
template <class Scalar>
class Weights {
    using Vector = VectorX<Scalar>;

public:
    template <class Space>
    Weights(Index size, const Space& space) {
        if constexpr (Space::weighted) {
            weights_ = space.weigh(Vector::Ones(size).array());
        }
    }

    void divide_by_weights(Vector& vector) const {
        if (weights_.size() > 0) {
            vector.array() /= weights_.array();
        }
    }

    void multiply_by_weights(Vector& vector) const {
        if (weights_.size() > 0) {
            vector.array() *= weights_.array();
        }
    }

private:
    Vector weights_;
};

/// The base of the Euclidean projection: a clamp.
template <class Scalar>
class ClampBase : public Weights<Scalar> {
public:
    using Vector = VectorX<Scalar>;

    template <class Space>
    ClampBase(Vector lower, Vector upper, const Space& space)
        : Weights<Scalar>(lower.size(), space), lower_(std::move(lower)), upper_(std::move(upper)) {}

    [[nodiscard]] const Vector& lower() const { return lower_; }
    [[nodiscard]] const Vector& upper() const { return upper_; }

    void point(const Vector& shifted, Vector& out) const { out = shifted.cwiseMax(lower_).cwiseMin(upper_); }

    /// The derivative of the point, with and without the bounds. A variable at a bound gets the slope of the
    /// secant that moves it inside by softness × error.
    void response(const Vector& shifted, const Vector& point, Scalar error, Scalar softness, Vector& bounded,
                  Vector& unbounded) const {
        softness *= error;
        unbounded.setOnes();
        this->divide_by_weights(unbounded);
        for (Index j = 0; j < point.size(); ++j) {
            const Scalar depth = std::abs(shifted[j] - point[j]);
            const Scalar share = depth == 0 ? 1 : softness / (softness + depth);
            bounded[j] = lower_[j] < upper_[j] ? share * unbounded[j] : 0;
        }
    }

    /// Each entry of the point can be set to within epsilon times this.
    static void granularity(const Vector& /*shifted*/, const Vector& point, Scalar target_size, Vector& out) {
        out = point.array().abs() + epsilon<Scalar> * target_size;
    }

    static Scalar dual_size(const Vector& /*shifted*/, const Vector& point) {
        return point.template lpNorm<Eigen::Infinity>();
    }

private:
    Vector lower_, upper_;
};

/// Newton's method on the dual, which is quickest on a small or warm problem, with the core behind it.
template <class Scalar, class Work, bool IsSparse>
class PolyhedronProjector {
public:
    template <class Space>
    PolyhedronProjector(const std::shared_ptr<const Constraints<Work, IsSparse>>& constraints, const Space& space)
        : newton_(constraints, ClampBase<Work>(constraints->variable_lower, constraints->variable_upper, space)),
          bound_multipliers_(constraints->variable_lower.size()),
          anchor_(bound_multipliers_.size()),
          extent_(constraints->rows.rows() > 0 ? constraints->extent() : 0) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        stretch_ = extent_ > 0 ? stretch_for(target) : 1;
        if (stretch_ > 1) {
            approach(target);
        }
        // Beyond this, the rounding error of the target is itself out of reach.
        if (stretch_ * epsilon<Work> < 1e-3) {
            if (stretch_ > 1) {
                newton_.suggest(newton_.multipliers() * std::exchange(stretch_, 1));
            }
            solve(target);
        }
        nearest = newton_.point().template cast<Scalar>();
    }

    void normal(In<Scalar> /*target*/, In<Scalar> /*nearest*/, Out<Scalar> out) {
        out = (stretch_ * (newton_.row_normal() + (newton_.shifted_target() - newton_.point())))
                  .template cast<Scalar>();
    }

    [[nodiscard]] Index rows() const { return newton_.multipliers().size(); }

    template <class Target>
    void write_row_multipliers(Out<Target> out) const {
        out = (stretch_ * newton_.multipliers()).template cast<Target>();
    }

    /// Those of the last projection, one for each of the user's rows.
    void multipliers(VectorX<Scalar>& out) {
        bound_multipliers_ = newton_.shifted_target() - newton_.point();
        newton_.base().multiply_by_weights(bound_multipliers_);
        newton_.constraints().restore_multipliers(newton_.multipliers(), bound_multipliers_, out);
        out = (stretch_ * out.template cast<Work>()).template cast<Scalar>();
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(newton_, deadline); }

private:
    /// The damping of Newton's method lets the multipliers travel about this far, in units of the size of the
    /// answer.
    static constexpr Work reach = Work(1e-5) / epsilon<Work>;

    template <class Target>
    void solve(const Target& target) {
        if (!(is_hard_ ? solve_by_core(target) : solve_by_dual(target))) {
            throw Breakdown(Status::infeasible);
        }
    }

    template <class Target>
    bool solve_by_dual(const Target& target) {
        try {
            return newton_.solve(target, true);
        } catch (const Breakdown&) {
            return solve_by_core(target);
        }
    }

    /// The core keeps the job until the face has settled.
    template <class Target>
    bool solve_by_core(const Target& target) {
        if (!core_) {
            VectorX<Work> weights = VectorX<Work>::Ones(target.size());
            newton_.base().multiply_by_weights(weights);
            core_.emplace(newton_.constraints(), weights);
        }
        if (!core_->solve(target.template cast<Work>(), newton_.deadline())) {
            return false;
        }
        newton_.adopt(target, core_->point(), core_->multipliers());
        is_hard_ = !core_->was_easy();
        return true;
    }

    [[nodiscard]] Work size() const {
        return std::max(extent_, newton_.point().template lpNorm<Eigen::Infinity>());
    }

    /// By how many times the target is too far from the last answer for Newton's method, or 1.
    [[nodiscard]] Work stretch_for(In<Scalar> target) const {
        const Work distance = (target.template cast<Work>() - newton_.point()).template lpNorm<Eigen::Infinity>();
        return std::clamp(distance / reach / size(), Work(1), std::numeric_limits<Work>::max());
    }

    /// Projects the target drawn in towards the last answer. A point that this leaves in place is the projection.
    void approach(In<Scalar> target) {
        newton_.suggest(newton_.multipliers() / stretch_);
        for (int round = 0; round < 32; ++round) {
            anchor_ = newton_.point();
            if (stretch_ = stretch_for(target); stretch_ == 1) {
                return;  // the target itself is now within reach
            }
            solve(anchor_ + (target.template cast<Work>() - anchor_) / stretch_);
            if ((newton_.point() - anchor_).template lpNorm<Eigen::Infinity>() < size() / 1024) {
                return;
            }
        }
    }

    DualNewton<Work, IsSparse, ClampBase<Work>> newton_;
    VectorX<Work> bound_multipliers_, anchor_;
    std::optional<CoreProjection<Work>> core_;
    bool is_hard_ = false;
    Work extent_;
    Work stretch_ = 1;  // of the last target, over the one that `newton_` saw
};

}  // namespace kyfan::detail
