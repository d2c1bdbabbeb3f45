#pragma once

#include <Eigen/Core>
#include <kyfan/core/types.hpp>

// The loops here take two entries a turn and load before they store, which compilers vectorise even at -O2.
namespace kyfan::detail {

template <class Scalar>
inline void subtract_multiple(Scalar* y, Index rows, const Scalar* a, Scalar factor) {
    Index i = 0;
    for (; i + 2 <= rows; i += 2) {
        const Scalar first = y[i] - a[i] * factor;
        const Scalar second = y[i + 1] - a[i + 1] * factor;
        y[i] = first;
        y[i + 1] = second;
    }
    if (i < rows) {
        y[i] -= a[i] * factor;
    }
}

/// y -= A x, for a column-major A whose columns are `stride` apart.
template <class Scalar>
void subtract_columns(Scalar* y, Index rows, const Scalar* a, Index stride, const Scalar* x, Index columns) {
    Index k = 0;
    for (; k + 4 <= columns; k += 4, a += 4 * stride) {
        const auto sum = [a, stride, x0 = x[k], x1 = x[k + 1], x2 = x[k + 2], x3 = x[k + 3]](Index i) {
            return (a[i] * x0 + a[i + stride] * x1) + (a[i + 2 * stride] * x2 + a[i + 3 * stride] * x3);
        };
        Index i = 0;
        for (; i + 2 <= rows; i += 2) {
            const Scalar first = y[i] - sum(i);
            const Scalar second = y[i + 1] - sum(i + 1);
            y[i] = first;
            y[i + 1] = second;
        }
        if (i < rows) {
            y[i] -= sum(i);
        }
    }
    for (; k < columns; ++k, a += stride) {
        subtract_multiple(y, rows, a, x[k]);
    }
}

template <class Scalar>
Scalar dot(const Scalar* a, const Scalar* b, Index size) {
    // Separate sums need not wait for each other.
    Scalar sums[4] = {};
    Index i = 0;
    for (; i + 4 <= size; i += 4) {
        sums[0] += a[i] * b[i];
        sums[1] += a[i + 1] * b[i + 1];
        sums[2] += a[i + 2] * b[i + 2];
        sums[3] += a[i + 3] * b[i + 3];
    }
    for (; i < size; ++i) {
        sums[0] += a[i] * b[i];
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/// A block of a matrix that is stored by columns, `stride` apart.
template <class Scalar>
struct Strided {
    Scalar* entries;
    Index stride;
};

/// C -= A B. This is the one matrix product of the factorisations, since each kind takes seconds to compile.
template <class Scalar>
void subtract_product(Strided<Scalar> c, Strided<const Scalar> a, Strided<const Scalar> b, Index rows,
                      Index columns, Index depth) {
    using Block = Eigen::Map<MatrixX<Scalar>, Eigen::Unaligned, Eigen::OuterStride<>>;
    using Operand = Eigen::Map<const MatrixX<Scalar>, Eigen::Unaligned, Eigen::OuterStride<>>;
    Block(c.entries, rows, columns, Eigen::OuterStride<>(c.stride)).noalias() -=
        Operand(a.entries, rows, depth, Eigen::OuterStride<>(a.stride)) *
        Operand(b.entries, depth, columns, Eigen::OuterStride<>(b.stride));
}

/// The same for three blocks of one matrix.
template <class Scalar>
void subtract_product(Scalar* c, const Scalar* a, const Scalar* b, Index stride, Index rows, Index columns,
                      Index depth) {
    subtract_product<Scalar>({c, stride}, {a, stride}, {b, stride}, rows, columns, depth);
}

}  // namespace kyfan::detail
