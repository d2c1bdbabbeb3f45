#pragma once

#include <cmath>
#include <kyfan/linalg/held_matrix.hpp>

namespace kyfan::detail {

/// Whether rounding in a product with a matrix of this norm could come to a good part of `tolerance`.
template <class Vector>
bool rounding_matters(typename Vector::Scalar norm, const Vector& x, double tolerance) {
    return !(64 * epsilon<typename Vector::Scalar> * norm * x.norm() < tolerance);
}

/// Adds left · right to `sum`, and both rounding errors to `lost`. Together they hold a long sum to twice the
/// working precision, with no need of a wider type (Ogita, Rump and Oishi, 2005).
template <class Scalar>
void add_compensated(Scalar left, Scalar right, Scalar& sum, Scalar& lost) {
    const Scalar term = left * right;
    const Scalar before = std::exchange(sum, sum + term);
    const Scalar added = sum - before;
    lost += std::fma(left, right, -term) + ((before - (sum - added)) + (term - added));
}

template <class Matrix, class Vector>
void add_compensated_product(const Matrix& matrix, const Vector& x, Vector& sum, Vector& lost) {
    for_each_entry(matrix, [&](Index row, Index column, typename Vector::Scalar value) {
        add_compensated(value, x[column], sum[row], lost[row]);
    });
}

}  // namespace kyfan::detail
