#pragma once

#include <kyfan/core/concepts.hpp>
#include <kyfan/linalg/autodiff.hpp>
#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/linalg/tape.hpp>
#include <kyfan/linalg/vector_differences.hpp>

namespace kyfan::detail {

/// g(x) ≤ 0, with the user's types hidden.
template <class Scalar>
struct ConvexConstraints {
    using Vector = VectorX<Scalar>;

    std::function<Vector(const Vector& x)> values;
    /// ∇g(x)ᵀy.
    std::function<Vector(const Vector& x, const Vector& y)> normal;
    /// Empty if that comes from differences, and is too noisy to be differenced again in groups.
    std::function<Eigen::SparseMatrix<Scalar>(const Vector& x)> jacobian = nullptr;
};

/// g(x) as a vector of the scalars of x. One number stands for a vector of one.
template <class Function, class Vector>
Eigen::Matrix<typename Vector::Scalar, Eigen::Dynamic, 1> values_of(Function& g, const Vector& x) {
    using Values = Eigen::Matrix<typename Vector::Scalar, Eigen::Dynamic, 1>;
    // A callable that returns an expression over a converted argument needs that argument kept alive.
    return [](const auto& value) -> Values {
        if constexpr (requires { value.matrix(); }) {
            require_size("Constrained: a row of g(x)", value.cols(), "that of a column vector", 1);
            return value.matrix();
        } else {
            return Values::Constant(1, value);
        }
    }(g(x));
}

template <class Function, class Scalar>
Eigen::SparseMatrix<Scalar> automatic_jacobian(Function& g, const VectorX<Scalar>& x) {
    if (Tape<Scalar> tape; tape.record(x, [&](const auto& numbers, auto& out) { out = values_of(g, numbers); })) {
        return tape.jacobian();
    }
    MatrixX<Scalar> matrix;
    for_each_seeding(x, [&](const auto& seeded, Index first, Index count) {
        const auto values = values_of(g, seeded);
        matrix.resize(values.size(), x.size());
        for (Index i = 0; i < values.size(); ++i) {
            std::copy_n(values[i].tangents.data(), count, matrix.row(i).begin() + first);
        }
    });
    return matrix.sparseView();
}

/// ∇g(x)ᵀy, from values of g within the bounds.
template <class Scalar>
VectorX<Scalar> differenced_normal(const auto& values, const Bounds<Scalar>& bounds, VectorX<Scalar> x,
                                   const VectorX<Scalar>& y) {
    VectorX<Scalar> normal = VectorX<Scalar>::Zero(x.size());
    if (y.isZero(0)) {
        return normal;
    }
    const Eigen::Array<Scalar, Eigen::Dynamic, 1> here = values(x);
    const Scalar size = std::max(Scalar(1), x.template lpNorm<Eigen::Infinity>());
    for (Index j = 0; j < x.size(); ++j) {
        const Scalar entry = x[j];
        const auto along_axis = [&](Scalar moved) {
            x[j] = moved;
            return values(x);
        };
        normal[j] = y.dot(
            VectorDifferences<Scalar>::slopes(along_axis, here, entry, size, bounds.lower()[j], bounds.upper()[j])
                .matrix());
        x[j] = entry;
    }
    return normal;
}

/// `given` is the user's Jacobian, or `AutoDiff`, or `Nothing`.
template <class Scalar, class Function, class Jacobian>
ConvexConstraints<Scalar> convex_constraints(Function function, Jacobian given, const Bounds<Scalar>& bounds) {
    using Vector = VectorX<Scalar>;
    // Shared, so that a callable which holds a matrix is not copied again, and may be mutable or move-only.
    const auto g = std::make_shared<Function>(std::move(function));
    const auto values = [g](const Vector& x) { return values_of(*g, x); };
    if constexpr (std::same_as<Jacobian, Nothing>) {
        return {values, [values, bounds](const Vector& x, const Vector& y) {
                    return differenced_normal(values, bounds, x, y);
                }};
    } else {
        const auto jacobian = [g, held = std::make_shared<Jacobian>(std::move(given))](const Vector& x) {
            if constexpr (std::same_as<Jacobian, AutoDiff>) {
                return automatic_jacobian(*g, x);
            } else {
                return evaluated((*held)(x));
            }
        };
        const auto normal = [jacobian](const Vector& x, const Vector& y) -> Vector {
            const auto matrix = jacobian(x);
            if (matrix.rows() != y.size() || matrix.cols() != x.size()) {
                reject("Constrained: the Jacobian is ", matrix.rows(), " by ", matrix.cols(),
                       ", but must have a row for each entry of g and a column for each of x, which makes ",
                       y.size(), " by ", x.size());
            }
            Vector sum = Vector::Zero(x.size());
            for_each_entry(matrix, [&](Index i, Index j, Scalar value) { sum[j] += y[i] * value; });
            return sum;
        };
        return {values, normal, [jacobian](const Vector& x) { return sparse_copy<Scalar>(jacobian(x)); }};
    }
}

}  // namespace kyfan::detail
