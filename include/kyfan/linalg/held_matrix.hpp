#pragma once

#include <Eigen/SparseCore>
#include <kyfan/core/concepts.hpp>
#include <kyfan/core/errors.hpp>
#include <kyfan/core/types.hpp>
#include <memory>
#include <utility>

namespace kyfan {

/// A dense, sparse or diagonal Eigen matrix of float, double or long double, or an expression of one.
template <class T>
concept RealMatrix = requires(const std::remove_cvref_t<T>& matrix) {
    requires std::floating_point<typename std::remove_cvref_t<T>::Scalar>;
    matrix.derived().rows();
};

namespace detail {

template <class Matrix>
concept Sparse = std::same_as<typename Eigen::internal::traits<Matrix>::StorageKind, Eigen::Sparse>;
template <class Matrix>
concept Diagonal = std::derived_from<Matrix, Eigen::DiagonalBase<Matrix>>;

template <class T>
inline constexpr bool is_map = false;
template <class Plain, int Alignment, class Stride>
inline constexpr bool is_map<Eigen::Map<Plain, Alignment, Stride>> = true;

template <class T>
inline constexpr bool is_ref = false;
template <class Plain, int Alignment, class Stride>
inline constexpr bool is_ref<Eigen::Ref<Plain, Alignment, Stride>> = true;

template <class Matrix>
Index stored_entries(const Matrix& matrix) {
    if constexpr (Sparse<Matrix>) {
        return matrix.nonZeros();
    } else {
        return matrix.size();
    }
}

/// The value of an expression or view, in a type that stores it.
template <class Expression>
auto evaluated(const Expression& matrix) {
    using Scalar = typename Expression::Scalar;
    if constexpr (Diagonal<Expression>) {
        return Eigen::SparseMatrix<Scalar>(matrix);
    } else if constexpr (Sparse<Expression>) {
        constexpr int order = Eigen::internal::traits<Expression>::Flags & Eigen::RowMajorBit;
        Eigen::SparseMatrix<Scalar, order> stored;
        stored = matrix;
        return stored;
    } else if constexpr (requires { matrix.matrix().eval(); }) {
        return typename std::remove_cvref_t<decltype(matrix.matrix())>::PlainObject(matrix.matrix());
    } else {
        return MatrixX<Scalar>(matrix);
    }
}

template <Distributed Matrix>
Matrix evaluated(const Matrix& handle) {
    return handle;
}

/// A view of the storage behind a Ref, which may outlive the Ref itself.
template <class Ref>
auto map_behind(const Ref& matrix) {
    if constexpr (Sparse<Ref>) {
        using Plain = Eigen::SparseMatrix<typename Ref::Scalar, Ref::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor,
                                          typename Ref::StorageIndex>;
        return Eigen::Map<const Plain>(matrix.rows(), matrix.cols(), matrix.nonZeros(), matrix.outerIndexPtr(),
                                       matrix.innerIndexPtr(), matrix.valuePtr(), matrix.innerNonZeroPtr());
    } else {
        using Stride = Eigen::Stride<Eigen::Dynamic, Ref::InnerStrideAtCompileTime>;
        return Eigen::Map<const typename Ref::PlainObject, 0, Stride>(
            matrix.data(), matrix.rows(), matrix.cols(), Stride(matrix.outerStride(), matrix.innerStride()));
    }
}

/// Borrows a matrix that has a name, a Map or a named Ref; owns anything temporary.
template <RealMatrix Argument>
auto hold(Argument&& matrix) {
    using Type = std::remove_cvref_t<Argument>;
    constexpr bool named = std::is_lvalue_reference_v<Argument>;
    constexpr bool stores = std::same_as<Type, decltype(evaluated(matrix))>;
    if constexpr (stores && named) {
        return std::shared_ptr<const Type>(std::shared_ptr<void>(), &matrix);
    } else if constexpr (stores || is_map<Type>) {
        return std::make_shared<const Type>(std::forward<Argument>(matrix));
    } else if constexpr (is_ref<Type> && named) {
        return hold(map_behind(matrix));
    } else {
        return hold(evaluated(matrix));
    }
}

template <class Argument>
using HeldType = std::remove_const_t<typename decltype(hold(std::declval<Argument>()))::element_type>;

template <class Scalar, class Matrix>
Eigen::SparseMatrix<Scalar> sparse_copy(const Matrix& matrix) {
    if constexpr (Sparse<Matrix>) {
        return matrix.template cast<Scalar>();
    } else {
        return matrix.matrix().template cast<Scalar>().sparseView();
    }
}

/// Calls `visit(row, column, value)` for each stored entry, in storage order.
template <class Matrix, class Visit>
void for_each_entry(const Matrix& matrix, Visit&& visit) {
    for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
        if constexpr (Sparse<Matrix>) {
            for (typename Matrix::InnerIterator entry(matrix, outer); entry; ++entry) {
                visit(entry.row(), entry.col(), entry.value());
            }
        } else {
            for (Index inner = 0; inner < matrix.innerSize(); ++inner) {
                const Index row = Matrix::IsRowMajor ? outer : inner;
                const Index column = Matrix::IsRowMajor ? inner : outer;
                visit(row, column, matrix(row, column));
            }
        }
    }
}

/// Refuses NaN and infinity. The same pass gives the Frobenius norm, or infinity if that overflows.
template <class Matrix>
typename Matrix::Scalar checked_norm(std::string_view name, const Matrix& matrix) {
    const auto norm = matrix.size() == 0 ? 0 : matrix.norm();
    if (!std::isfinite(norm)) {
        for_each_entry(matrix, [&](Index row, Index column, auto value) {
            if (!std::isfinite(value)) {
                reject(name, "(", row, ", ", column, ") is ", value, ", but must be finite");
            }
        });
    }
    return norm;
}

template <class Matrix>
void require_square(std::string_view name, const Matrix& matrix, std::string_view reference, Index size) {
    if (matrix.rows() != size || matrix.cols() != size) {
        reject(name, " is ", matrix.rows(), " by ", matrix.cols(), ", but must be square and match ", reference,
               ", which is ", size);
    }
}

}  // namespace detail
}  // namespace kyfan
