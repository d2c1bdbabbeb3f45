#pragma once

#include <kyfan/sets/projector.hpp>

namespace kyfan::detail {

/// The residual x − P_C(x − force). It has a projector of its own, so measuring never disturbs the method's
/// warm start, and the iterates are the same however often they are checked.
template <class Problem>
class Residual {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Projector = ProjectorOf<Vector, typename Problem::Set, typename Problem::Space>;

public:
    static constexpr bool has_multipliers =
        requires(Projector projector, VectorX<Scalar> out) { projector.multipliers(out); };

    explicit Residual(const Problem& problem)
        : projector_(make_projector<Vector>(problem.set(), problem.space())),
          target_(problem.zero()),
          vector_(target_) {}

    /// Its maximum norm. On a box, entries of `force` may be infinite.
    template <class Force>
    Scalar measure(Problem& problem, const Vector& x, const Force& force) {
        if constexpr (Coordinatewise<typename Problem::Set>) {
            problem.count_projection();
            vector_ = force.cwiseMax(x - projector_.upper()).cwiseMin(x - projector_.lower());
        } else {
            target_ = x - force;
            if (!problem.space().all_finite(target_)) {
                return infinity<Scalar>;
            }
            project(problem, target_, vector_);
            // Where x is the larger, x − force has rounded part of the force away: put it back.
            const auto seen = (x - vector_).array();
            const auto restored = ((target_ - vector_) + force).array();
            vector_ = (x.array().abs() > force.array().abs() && restored.abs() > seen.abs()).select(restored, seen);
        }
        return problem.space().all_finite(vector_) ? problem.space().max_norm(vector_) : infinity<Scalar>;
    }

    [[nodiscard]] const Vector& vector() const { return vector_; }
    [[nodiscard]] Projector& projector() { return projector_; }

    void project(Problem& problem, const Vector& target, Vector& nearest) {
        problem.count_projection();
        projector_.project(target, nearest);
    }

private:
    Projector projector_;
    Vector target_;
    Vector vector_;
};

}  // namespace kyfan::detail
