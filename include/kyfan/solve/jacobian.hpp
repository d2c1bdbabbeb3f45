#pragma once

#include <kyfan/linalg/tape.hpp>
#include <kyfan/problem/linear_algebra.hpp>
#include <kyfan/solve/field.hpp>

// Where the Jacobian of F comes from, and which linear system takes it.

namespace kyfan::detail {

template <class F, class Vector>
concept GivesJacobian = HasConstantJacobian<F> || requires(const F& f, const Vector& x) { f.jacobian(x); };

/// One by `AutoDiff`, on vectors that may be large.
template <class F, class Vector>
concept Recordable =
    Vector::SizeAtCompileTime == Eigen::Dynamic &&
    requires(const F& f, const Vector& x, Tape<typename Vector::Scalar> tape) { f.record(x, tape); };

template <class F>
concept HasSparsity = requires(const F& f) { f.pattern(Index{}); };

/// The matrix that F gives at x. For an affine F it may be a reference.
template <class F, class Vector>
decltype(auto) jacobian_at(const F& f, const Vector& x) {
    if constexpr (HasConstantJacobian<F>) {
        return f.jacobian();
    } else if constexpr (std::same_as<decltype(f.jacobian(x)), decltype(evaluated(f.jacobian(x)))>) {
        return f.jacobian(x);
    } else {
        return evaluated(f.jacobian(x));
    }
}

template <class F, class Vector>
Eigen::SparseMatrix<typename Vector::Scalar> sparse_jacobian_at(const F& f, const Vector& x) {
    if constexpr (Recordable<F, Vector>) {
        if (Tape<typename Vector::Scalar> tape; f.record(x, tape)) {
            return tape.jacobian();
        }
    }
    const auto& matrix = jacobian_at(f, x);
    require_square("the Jacobian", matrix, "the size of x", x.size());
    return sparse_copy<typename Vector::Scalar>(matrix);
}

/// The Jacobian that F gives itself: the matrix of an affine F, the user's function, or AutoDiff.
template <class F, class Given, class Space>
class TypedJacobian final : public Jacobian<AtLeastDouble<typename Given::Scalar>> {
    using Field = TypedField<F, Given, Space>;
    using Scalar = typename Field::Scalar;
    using Matrix = std::remove_cvref_t<decltype(jacobian_at(std::declval<const F&>(), std::declval<Given>()))>;
    using Record = Tape<typename Given::Scalar>;

public:
    Polymorphic<LinearSystem<Scalar>> make_system([[maybe_unused]] Problem<Scalar>& problem,
                                                  [[maybe_unused]] In<Scalar> x) override {
        if constexpr (Recordable<F, Given>) {
            // Up to this size, a dense matrix costs less than finding a pattern.
            Field& field = Field::of(problem);
            if (Record tape; x.size() > largest_preallocated && field.function().record(field.argument(x), tape) &&
                             tape.is_sparse()) {
                tape_ = std::move(tape);
                return sparse_system<Scalar>();
            }
        }
        if constexpr (Distributed<Matrix>) {
            return Polymorphic<LinearSystem<Scalar>>::template make<typename Matrix::System>(
                Field::of(problem).space());
        } else if constexpr (Sparse<Matrix>) {
            return sparse_system<Scalar>();
        } else {
            return dense_system<Scalar>();
        }
    }

    bool evaluate(Problem<Scalar>& problem, [[maybe_unused]] In<Scalar> x, In<Scalar> /*value*/,
                  In<Scalar> /*units*/, [[maybe_unused]] JacobianMatrix<Scalar>& out) override {
        Field& field = Field::of(problem);
        const F& f = field.function();
        if constexpr (Recordable<F, Given>) {
            if (problem.system->is_sparse()) {
                return f.record(field.argument(x), tape_) && take_if_finite(tape_.jacobian(), x.size(), out);
            }
        }
        if constexpr (Distributed<Matrix>) {  // there a NaN shows in the step
            static_cast<typename Matrix::System&>(*problem.system).take(jacobian_at(f, field.argument(x)));
        } else if constexpr (HasConstantJacobian<F>) {
            out.take(f.jacobian());
        } else {
            return take_if_finite(Matrix(jacobian_at(f, field.argument(x))), x.size(), out);
        }
        return true;
    }

private:
    template <class Found>
    static bool take_if_finite(Found&& matrix, Index size, JacobianMatrix<Scalar>& out) {
        require_square("the Jacobian", matrix, "the size of x", size);
        const bool is_finite = std::isfinite(matrix.sum());
        out.take(std::forward<Found>(matrix));
        return is_finite;
    }

    [[no_unique_address]] Maybe<Recordable<F, Given>, Record> tape_;
};

/// Gives the problem of F the best source of a Jacobian that there is, if there is any. `HasSparseRows` suggests a
/// sparse F.
template <class Given, class Space, bool HasSparseRows, class F, class Scalar>
void add_jacobian([[maybe_unused]] const F& f, Problem<Scalar>& problem) {
    [[maybe_unused]] const Index size = problem.variables();
    // On several processes, a matrix is of use only if it spans them.
    if constexpr (GivesJacobian<F, Given> && Distributed<F> == Distributed<Space>) {
        problem.jacobian = Polymorphic<Jacobian<Scalar>>::template make<TypedJacobian<F, Given, Space>>();
        problem.is_affine = HasConstantJacobian<F>;
    } else if constexpr (!Distributed<Space>) {
        problem.jacobian_error = std::sqrt(problem.noise);
        if constexpr (HasSparsity<F>) {
            problem.jacobian = sparse_differences<Scalar>(&f.pattern(size));
            return;
        } else if constexpr (HasSparseRows) {
            if (size > largest_preallocated) {
                problem.jacobian = sparse_differences<Scalar>(nullptr);
                return;
            }
        }
        if (size <= largest_differenced) {
            problem.jacobian = dense_differences<Scalar>(size);
        }
    }
}

}  // namespace kyfan::detail
