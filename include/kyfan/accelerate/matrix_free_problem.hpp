#pragma once

#include <kyfan/core/point.hpp>
#include <kyfan/linalg/gmres.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/verdict/examined.hpp>
#include <span>

namespace kyfan::detail {

template <class Vector, class Space>
struct KrylovSolver {
    using Type = Gmres<Vector>;
};
template <class Vector, Distributed Space>
struct KrylovSolver<Vector, Space> {
    using Type = typename Space::Krylov;
};

/// All that the matrix-free steps ask of a problem: values of F, and projections. It hides the types of f and C, so
/// that those steps are compiled once for each vector type. It is a view, made for one step.
template <class VectorType, class SpaceType>
class MatrixFreeProblem {
public:
    using Vector = VectorType;
    using Space = SpaceType;
    using Scalar = typename Vector::Scalar;
    using Point = detail::Point<Vector, true>;
    using Krylov = typename KrylovSolver<Vector, Space>::Type;

    [[nodiscard]] const Space& space() const { return *space_; }
    [[nodiscard]] Index dimension() const { return target_->size(); }
    [[nodiscard]] Index total_dimension() const { return space().total(dimension()); }
    [[nodiscard]] Vector zero() const { return Vector::Zero(dimension()); }
    /// Null unless each coordinate may be given a step of its own.
    [[nodiscard]] const BoxProjector<Scalar>* box() const { return box_; }
    /// Off a box, the coordinates that must share a step.
    [[nodiscard]] std::span<const UnitBlock> blocks() const { return blocks_; }
    [[nodiscard]] bool can_rescale() const { return box_ != nullptr || blocks_.size() > 1; }
    [[nodiscard]] Scalar gradient_noise() const { return noise_; }

    // These are as in `Problem`.
    virtual bool evaluate(const Vector& x, Vector& out) = 0;
    virtual double measure_inverse_slope(Point& at, Point& spare) = 0;

    bool defined(Point& point) {
        return point.ensure_field([this](const Vector& x, Vector& out) { return evaluate(x, out); });
    }

    const Vector& field(Point& point) {
        if (!defined(point)) {
            throw Breakdown(Status::non_finite);
        }
        return point.field();
    }

    template <class Target>
    bool mirror(const Target& target, Point& out) {
        assign(*target_, target);
        return mirror_vector(*target_, out);
    }

    template <class Target>
    bool descend(double step, const Target& target, Point& out) {
        assign(*target_, target);
        return descend_vector(step, *target_, out);
    }

    /// Hands the Jacobian at x to a Krylov solver that can build a preconditioner from it.
    virtual void precondition(Krylov& krylov, const Vector& x) = 0;

protected:
    /// `target` is workspace with the size of x.
    MatrixFreeProblem(const Space& space, const BoxProjector<Scalar>* box, std::span<const UnitBlock> blocks,
                      Scalar noise, Vector& target)
        : space_(&space), box_(box), blocks_(blocks), noise_(noise), target_(&target) {}
    ~MatrixFreeProblem() = default;

    virtual bool mirror_vector(const Vector& target, Point& out) = 0;
    virtual bool descend_vector(double step, const Vector& target, Point& out) = 0;

private:
    const Space* space_;
    const BoxProjector<Scalar>* box_;
    std::span<const UnitBlock> blocks_;
    Scalar noise_;
    Vector* target_;
};

/// That view of a `Problem`.
template <class Problem>
class MatrixFreeView final : public MatrixFreeProblem<typename Problem::Vector, typename Problem::Space> {
    using Base = MatrixFreeProblem<typename Problem::Vector, typename Problem::Space>;
    using Vector = typename Problem::Vector;
    using Point = typename Problem::Point;

public:
    MatrixFreeView(Problem& problem, Vector& target)
        : Base(problem.space(), box_of(problem), problem.blocks(), problem.gradient_noise(), target),
          problem_(&problem) {}

    bool evaluate(const Vector& x, Vector& out) override {
        problem_->check_deadline();
        return problem_->evaluate(x, out);
    }
    double measure_inverse_slope(Point& at, Point& spare) override {
        return problem_->measure_inverse_slope(at, spare);
    }

    void precondition(typename Base::Krylov& krylov, const Vector& x) override {
        const auto& f = problem_->function();
        if constexpr (requires { krylov.precondition_with(f.jacobian()); }) {
            krylov.precondition_with(f.jacobian());
        } else if constexpr (requires { krylov.precondition_with(f.jacobian(x)); }) {
            krylov.precondition_with(f.jacobian(x));
        }
    }

private:
    static const BoxProjector<typename Problem::Scalar>* box_of(const Problem& problem) {
        if constexpr (Problem::coordinatewise) {
            return &problem.bounds();
        } else {
            return nullptr;
        }
    }

    bool mirror_vector(const Vector& target, Point& out) override { return problem_->mirror(target, out); }
    bool descend_vector(double step, const Vector& target, Point& out) override {
        return problem_->descend(step, target, out);
    }

    Problem* problem_;
};

}  // namespace kyfan::detail
