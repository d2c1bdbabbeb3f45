#pragma once

#include <kyfan/core/options.hpp>
#include <kyfan/core/result.hpp>
#include <kyfan/solve/scaled_residual.hpp>

namespace kyfan::detail {

/// Applies the convergence test to a point. Nothing else in the library can declare success.
template <class Problem>
class Judge {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    static constexpr bool can_refine = Refinable<typename Problem::Function, Vector>;

public:
    explicit Judge(const Problem& problem) : residual_(problem), scaled_(problem) {}

    void begin(const Options& options) {
        absolute_ = options.tolerance.has_value();
        tolerance_ = options.tolerance.value_or(default_tolerance<Scalar>);
        measured_residual_ = infinity<Scalar>;
    }

    /// Takes the multipliers that a method has found with its point. They only shorten the projections that test
    /// it.
    void suggest(In<AtLeastDouble<Scalar>> multipliers) {
        residual_.suggest(multipliers);
        scaled_.suggest(multipliers);
    }

    /// ‖x − P_C(x − F(x))‖∞, or the displacement ‖x − Tx‖∞ if that is larger.
    /// One that would pass is checked again with F in higher precision, where the
    /// bifunction offers that, so that rounding cannot fake it.
    Scalar residual(Problem& problem, Point& point, Scalar displacement) {
        displacement_ = displacement;
        const Scalar plain = residual_.measure(problem, point.x(), problem.field(point));
        if constexpr (Certified<typename Problem::Function>) {
            const auto project = [&](const Vector& target, Vector& nearest) {
                residual_.project(problem, target, nearest);
            };
            return std::max(displacement, problem.function().certificate(point.x(), point.field(), project));
        }
        if constexpr (can_refine) {
            const double bound = absolute_ ? tolerance_ : 0;
            if (plain <= bound && problem.function().refine_field(point.x(), bound, refined_, lost_)) {
                return std::max(displacement, residual_.measure(problem, point.x(), refined_));
            }
        }
        return std::max(displacement, plain);
    }

    /// The test for a point with this residual. The scaled residual costs a few evaluations, so unless
    /// `thorough` it is predicted from the residual, and measured when it might pass or the prediction is old.
    ConvergenceTest test(Problem& problem, const Point& point, Scalar residual, bool thorough) {
        unscaled_ = absolute_ || (residual == 0 && zero_is_proof(problem, point));
        if (unscaled_) {
            return {!absolute_, static_cast<double>(residual), tolerance_};
        }
        Scalar value = measured_value_ * (residual / measured_residual_);
        if (thorough || !(value > tolerance_) || residual < measured_residual_ / 10'000) {
            value = measured_value_ = std::max(scaled_.measure(problem, point.x(), point.field()).forward,
                                               relative(problem, point, displacement_));
            measured_residual_ = residual > 0 ? residual : infinity<Scalar>;
        }
        return {true, static_cast<double>(value), tolerance_};
    }

    /// x − P_C(x − F(x)) at the point whose residual was asked for last.
    [[nodiscard]] const Vector& residual_vector() const { return residual_.vector(); }

    /// How near the point is to the limit of its scalar type, in units of epsilon.
    Scalar distance_from_rounding(Problem& problem, const Point& point, Scalar displacement) {
        return std::max(scaled_.measure(problem, point.x(), point.field()).backward,
                        relative(problem, point, displacement)) /
               epsilon<Scalar>;
    }

    /// Those of the point that was tested last.
    void multipliers(Problem& problem, const Point& point, VectorX<Scalar>& out) {
        if constexpr (Residual<Problem>::has_multipliers) {
            if (unscaled_) {
                residual_.projector().multipliers(out);
            } else {
                scaled_.multipliers(problem, point.x(), point.field(), out);
            }
        }
    }

    void set_deadline(const Deadline& deadline) {
        residual_.set_deadline(deadline);
        scaled_.set_deadline(deadline);
    }

private:
    /// Off a box, an F that is small beside x can be lost in the rounding of the projection.
    static bool zero_is_proof(const Problem& problem, const Point& point) {
        if constexpr (Certified<typename Problem::Function>) {
            return false;
        } else if constexpr (Problem::coordinatewise) {
            return true;
        } else {
            const Scalar force = problem.space().max_norm(point.field());
            return force == 0 || force >= problem.space().max_norm(point.x());
        }
    }

    static Scalar relative(const Problem& problem, const Point& point, Scalar length) {
        return length > 0 ? length / std::max(Scalar(1), problem.space().max_norm(point.x())) : 0;
    }

    Residual<Problem> residual_;
    ScaledResidual<Problem> scaled_;
    [[no_unique_address]] Maybe<can_refine, Vector> refined_{}, lost_{};
    bool absolute_ = false;
    bool unscaled_ = false;  // the last test needed no slope
    double tolerance_ = 0;
    Scalar measured_residual_ = 0;
    Scalar measured_value_ = 0;
    Scalar displacement_ = 0;
};

inline bool passes(const ConvergenceTest& test) { return test.value <= test.tolerance; }

}  // namespace kyfan::detail
