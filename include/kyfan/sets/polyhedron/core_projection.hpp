#pragma once

#include <kyfan/newton/sparse_system.hpp>
#include <kyfan/sets/polyhedron/constraints.hpp>
#include <kyfan/verdict/least_violation.hpp>

namespace kyfan::detail {

/// A hard projection, as the problem F(x) = W(x − target) of the Newton core. The pattern is analysed once, and
/// each projection first tries the face of the last.
template <class Scalar>
class CoreProjection final : Field<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    template <bool IsSparse>
    CoreProjection(const Constraints<Scalar, IsSparse>& constraints, Vector weights)
        : form_(constraints.rows.cols()), weights_(std::move(weights)), data_precision_(constraints.data_epsilon) {
        for (Index j = 0; j < form_.variables(); ++j) {
            form_.set_bounds(j, constraints.variable_lower[j], constraints.variable_upper[j]);
        }
        form_.add_rows(constraints.rows, 0, constraints.lower, constraints.upper);
        system_.own() = weights_.asDiagonal();
    }

    /// False if the polyhedron is empty. It throws a `Breakdown` if neither that nor an answer is found.
    bool solve(In<Scalar> target, const Deadline& deadline);

    [[nodiscard]] auto point() const { return core_.best().z.head(form_.variables()); }
    [[nodiscard]] auto multipliers() const { return core_.best().z.tail(form_.rows()); }
    /// Whether the last answer lay on the face of the one before.
    [[nodiscard]] bool was_easy() const { return was_easy_; }

private:
    /// The residual that is accepted, in units of the rounding of its terms.
    static constexpr Scalar accuracy = 4096;

    bool evaluate(In<Scalar> x, Out<Scalar> out) override {
        out = weights_.cwiseProduct(x - target_);
        return true;
    }
    bool linearise(In<Scalar> /*x*/, In<Scalar> /*value*/, In<Scalar> /*units*/) override { return true; }
    void check_deadline() const override { deadline_.check(EuclideanSpace{}); }

    [[nodiscard]] bool is_solved(const Conditions<Scalar>& c) const;

    StandardForm<Scalar> form_;
    SparseSystem<Scalar> system_;
    NewtonCore<Scalar> core_;
    Vector weights_, target_;
    Scalar data_precision_;
    Deadline deadline_;
    bool is_warm_ = false;
    bool was_easy_ = false;
};

template <class Scalar>
bool CoreProjection<Scalar>::solve(In<Scalar> target, const Deadline& deadline) {
    const Index n = form_.variables();
    const Conditions<Scalar> c{form_, *this, system_, true};
    target_ = target;
    deadline_ = deadline;
    const bool warm = std::exchange(is_warm_, false);
    const Vector start =
        warm ? Vector(point()) : Vector(target.cwiseMax(form_.lower().head(n)).cwiseMin(form_.upper().head(n)));
    core_.pose(c, start, weights_.cwiseProduct(start - target), warm);
    const std::int64_t before = system_.factorisations();
    for (const SolveRoute route : {SolveRoute::active_set, SolveRoute::interior_point, SolveRoute::newton}) {
        for (bool goes_on = (warm || route != SolveRoute::active_set) && core_.begin(c, route, 0); goes_on;) {
            goes_on = core_.step(c);
            if (is_solved(c)) {
                was_easy_ = system_.factorisations() == before + 1;
                return is_warm_ = true;
            }
        }
    }
    SparseSystem<Scalar> blank;
    blank.own().resize(n, n);
    if (LeastViolation<Scalar>(form_, data_precision_, deadline).decide(blank).certificate.size() > 0) {
        return false;
    }
    throw Breakdown(
        Status::stalled,
        "The projection on the polyhedron did not converge: look for nearly parallel rows, or rescale the "
        "variables.");
}

/// In norm, as befits a Euclidean projection. The rows have about unit length.
template <class Scalar>
bool CoreProjection<Scalar>::is_solved(const Conditions<Scalar>& c) const {
    const Iterate<Scalar>& at = core_.best();
    const Scalar size = std::max(point().template lpNorm<Eigen::Infinity>(),
                                 epsilon<Scalar> * target_.template lpNorm<Eigen::Infinity>());
    const Scalar force = std::max(
        size * weights_.maxCoeff(),
        std::max(multipliers().template lpNorm<Eigen::Infinity>(), at.field.template lpNorm<Eigen::Infinity>()));
    const Scalar step = size / std::max(force, tiniest<Scalar>);
    const Scalar residual = c.largest([&](Index i) {
        return std::clamp(step * c.marginal(at, i), c.level(at, i) - form_.upper(i),
                          c.level(at, i) - form_.lower(i));
    });
    return residual <= std::max(accuracy * epsilon<Scalar>, 8 * data_precision_) * size;
}

#ifdef KYFAN_COMPILED
extern template class CoreProjection<double>;
#endif

}  // namespace kyfan::detail
