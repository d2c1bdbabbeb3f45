#pragma once

#include <kyfan/linalg/tape.hpp>
#include <kyfan/newton/dense_system.hpp>
#include <kyfan/newton/difference_jacobian.hpp>
#include <kyfan/newton/sparse_system.hpp>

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

/// On several processes, a matrix is of use only if it spans them.
template <class Problem>
concept HasJacobian = Distributed<typename Problem::Function> == Distributed<typename Problem::Space> &&
                      GivesJacobian<typename Problem::Function, typename Problem::Vector>;

/// The matrix that F gives at x. For an affine F it may be a reference.
template <class F, class Vector>
decltype(auto) jacobian_at(const F& f, const Vector& x) {
    if constexpr (HasConstantJacobian<F>) {
        return f.jacobian();
    } else if constexpr (requires { f.jacobian(x); }) {
        using Given = decltype(f.jacobian(x));
        if constexpr (std::same_as<Given, decltype(evaluated(f.jacobian(x)))>) {
            return f.jacobian(x);
        } else {
            return evaluated(f.jacobian(x));
        }
    } else {
        return MatrixX<typename Vector::Scalar>();  // differences will fill one of this type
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

template <class Matrix, class Scalar>
struct SystemFor {
    using Type = std::conditional_t<Sparse<Matrix>, SparseSystem<Scalar>, DenseSystem<Scalar>>;
};
template <Distributed Matrix, class Scalar>
struct SystemFor<Matrix, Scalar> {
    using Type = typename Matrix::System;
};

/// Hands a matrix to a system. One that the caller keeps is borrowed, if its type allows.
template <class Scalar, class Given>
void hand_over(Given&& matrix, DenseSystem<Scalar>& system) {
    using Matrix = std::remove_cvref_t<Given>;
    if constexpr (std::is_lvalue_reference_v<Given> && std::same_as<typename Matrix::Scalar, Scalar> &&
                  !Matrix::IsRowMajor && Matrix::InnerStrideAtCompileTime == 1) {
        system.borrow(matrix.data(), matrix.rows(), matrix.outerStride());
    } else if constexpr (std::same_as<Given, MatrixX<Scalar>>) {
        system.own(matrix.rows()).swap(matrix);
    } else {
        MatrixX<Scalar>& own = system.own(matrix.rows());
        for_each_entry(matrix, [&](Index i, Index j, auto value) { own(i, j) = static_cast<Scalar>(value); });
    }
}

template <class Scalar, class Given>
void hand_over(Given&& matrix, SparseSystem<Scalar>& system) {
    using Stored = typename SparseSystem<Scalar>::Matrix;
    if constexpr (std::same_as<Given, const Stored&>) {
        system.borrow(matrix);
    } else if constexpr (std::same_as<Given, Stored>) {
        system.own().swap(matrix);
    } else {
        system.own() = matrix.template cast<Scalar>();
    }
}

template <Distributed Matrix>
void hand_over(const Matrix& matrix, typename Matrix::System& system) {
    system.take(matrix);
}

}  // namespace kyfan::detail
