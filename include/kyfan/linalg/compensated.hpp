#pragma once

#include <cmath>
#include <kyfan/linalg/held_matrix.hpp>

namespace kyfan::detail {

/// Whether rounding in a product with a matrix of this norm could come to a good part of `tolerance`.
template <class Vector>
bool rounding_matters(typename Vector::Scalar norm, const Vector& x, double tolerance) {
    return !(64 * epsilon<typename Vector::Scalar> * norm * x.norm() < tolerance);
}

/// Adds matrix · x to `sum`, and every rounding error made on the way to `lost`. Together they hold the result to
/// twice the working precision, with no need of a wider type (Ogita, Rump and Oishi, 2005).
template <class Matrix, class Vector>
void add_compensated_product(const Matrix& matrix, const Vector& x, Vector& sum, Vector& lost) {
    using Scalar = typename Vector::Scalar;
    for_each_entry(matrix, [&](Index row, Index column, Scalar value) {
        const Scalar term = value * x[column];
        const Scalar before = sum[row];
        const Scalar after = before + term;
        const Scalar added = after - before;
        lost[row] += std::fma(value, x[column], -term) + ((before - (after - added)) + (term - added));
        sum[row] = after;
    });
}

}  // namespace kyfan::detail
