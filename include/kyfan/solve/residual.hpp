#pragma once

#include <kyfan/bregman/sed.hpp>
#include <kyfan/prox/penalty.hpp>
#include <kyfan/sets/projector.hpp>

namespace kyfan::detail {

/// The residual x − P_C(x − force); for a mixed problem P_C is the prox of g on C. It has a projector of its
/// own, so measuring never disturbs the method's warm start, and the iterates are the same however often they
/// are checked.
template <class Problem>
class Residual {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Geometry = EuclideanGeometry<Vector, typename Problem::Space>;
    using Projector = ProjectorOf<Vector, typename Problem::Set, typename Problem::Space>;

public:
    static constexpr bool has_multipliers =
        requires(Projector projector, VectorX<Scalar> out) { projector.multipliers(out); };

    explicit Residual(const Problem& problem)
        : projector_(make_projector<Vector>(problem.set(), problem.space())),
          penalty_(problem.penalty_function(), Geometry(problem.space(), problem.dimension())),
          vector_(problem.zero()) {
        if constexpr (!Problem::coordinatewise) {
            target_ = vector_;
        }
    }

    /// Its maximum norm, where `force` is `step` times F. On a box, entries of `force` may be infinite.
    template <class Force>
    Scalar measure(Problem& problem, const Vector& x, const Force& force, Scalar step = 1) {
        if constexpr (Problem::coordinatewise) {
            problem.count_projection();
            assign(vector_, projector_.residual(x, force));
        } else {
            target_ = x - force;
            const auto nearest = [&](const auto& target, Vector& y, Vector& /*image*/) {
                target_ = target;
                project(problem, target_, y);
                return true;
            };
            if (!problem.space().all_finite(target_) ||
                !penalty_.template solve<Coordinatewise<typename Problem::Set>>(nearest, step, target_, vector_,
                                                                                vector_)) {
                return infinity<Scalar>;
            }
            // Where x is the larger, x − force has rounded part of the force away: put it back.
            target_ = x - force;
            const auto seen = (x - vector_).array();
            const auto restored = ((target_ - vector_) + force).array();
            vector_ = (x.array().abs() > force.array().abs() && restored.abs() > seen.abs()).select(restored, seen);
        }
        return problem.space().checked_max_norm(vector_);
    }

    [[nodiscard]] const Vector& vector() const { return vector_; }
    [[nodiscard]] Projector& projector() { return projector_; }

    void project(Problem& problem, const Vector& target, Vector& nearest) {
        problem.count_projection();
        projector_.project(target, nearest);
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(projector_, deadline); }

private:
    Projector projector_;
    PenaltyFor<typename Problem::PenaltyFunction, Geometry> penalty_;
    Vector vector_;
    Maybe<!Problem::coordinatewise, Vector> target_;
};

}  // namespace kyfan::detail
