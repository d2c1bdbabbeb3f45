#pragma once

#include <kyfan/sets/polyhedron/dual_newton.hpp>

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

template <class Scalar, class Work, bool IsSparse>
class PolyhedronProjector {
public:
    template <class Space>
    PolyhedronProjector(const std::shared_ptr<const Constraints<Work, IsSparse>>& constraints, const Space& space)
        : newton_(constraints, ClampBase<Work>(constraints->variable_lower, constraints->variable_upper, space)),
          bound_multipliers_(constraints->variable_lower.size()) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        if (!newton_.solve(target)) {
            throw Breakdown(Status::infeasible);
        }
        nearest = newton_.point().template cast<Scalar>();
    }

    void normal(In<Scalar> /*target*/, In<Scalar> /*nearest*/, Out<Scalar> out) {
        out = (newton_.row_normal() + (newton_.shifted_target() - newton_.point())).template cast<Scalar>();
    }

    void suggest(const auto& row_multipliers) { newton_.suggest(row_multipliers); }

    /// Those of the last projection, one for each of the user's rows.
    void multipliers(VectorX<Scalar>& out) {
        bound_multipliers_ = newton_.shifted_target() - newton_.point();
        newton_.base().multiply_by_weights(bound_multipliers_);
        newton_.constraints().restore_multipliers(newton_.multipliers(), bound_multipliers_, out);
    }

private:
    DualNewton<Work, IsSparse, ClampBase<Work>> newton_;
    VectorX<Work> bound_multipliers_;
};

}  // namespace kyfan::detail
