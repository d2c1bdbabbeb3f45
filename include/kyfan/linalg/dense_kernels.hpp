#pragma once

#include <Eigen/Core>
#include <kyfan/core/types.hpp>

// Kernels for the short loops of a factorisation, where the set-up of Eigen's own would cost more than the work.
// Vectors of fixed size stay in registers, and are vectorised at any level of optimisation.
namespace kyfan::detail {

/// The entries in one vector register.
template <class Scalar>
inline constexpr int lanes = std::max<int>(1, EIGEN_MAX_ALIGN_BYTES / sizeof(Scalar));

template <class Scalar, int Size>
using Strip = Eigen::Array<Scalar, Size, 1>;

/// Calls `work(i, size)` on strips that cover the rows, with sizes from `Largest` down, as integral constants.
template <int Largest>
EIGEN_ALWAYS_INLINE void for_each_strip(Index rows, const auto& work, Index i = 0) {
    for (; i + Largest <= rows; i += Largest) {
        work(i, std::integral_constant<int, Largest>{});
    }
    if constexpr (Largest > 1) {
        for_each_strip<Largest / 2>(rows, work, i);
    }
}

template <class Scalar>
inline void subtract_multiple(Scalar* y, Index rows, const Scalar* a, Scalar factor) {
    for_each_strip<lanes<Scalar>>(rows, [=](Index i, auto size) {
        using Part = Strip<Scalar, size>;
        Part::Map(y + i) -= Part::Map(a + i) * factor;
    });
}

/// y -= A x, for a column-major A whose columns are `stride` apart.
template <class Scalar>
void subtract_columns(Scalar* y, Index rows, const Scalar* a, Index stride, const Scalar* x, Index columns) {
    for_each_strip<4 * lanes<Scalar>>(columns > 0 ? rows : 0, [=](Index i, auto size) {
        using Part = Strip<Scalar, size>;
        Part sum = Part::Map(y + i);
        for (Index k = 0; k < columns; ++k) {
            sum -= Part::Map(a + i + k * stride) * x[k];
        }
        Part::Map(y + i) = sum;
    });
}

/// The same for four adjacent columns y and x of the matrix that holds A. Each entry of A is loaded once.
template <class Scalar>
void subtract_columns_fourfold(Scalar* y, Index rows, const Scalar* a, Index stride, const Scalar* x,
                               Index columns) {
    for_each_strip<2 * lanes<Scalar>>(rows, [=](Index i, auto size) {
        using Part = Strip<Scalar, size>;
        Part first = Part::Map(y + i);
        Part second = Part::Map(y + i + stride);
        Part third = Part::Map(y + i + 2 * stride);
        Part fourth = Part::Map(y + i + 3 * stride);
        for (Index k = 0; k < columns; ++k) {
            const Part column = Part::Map(a + i + k * stride);
            first -= column * x[k];
            second -= column * x[k + stride];
            third -= column * x[k + 2 * stride];
            fourth -= column * x[k + 3 * stride];
        }
        Part::Map(y + i) = first;
        Part::Map(y + i + stride) = second;
        Part::Map(y + i + 2 * stride) = third;
        Part::Map(y + i + 3 * stride) = fourth;
    });
}

template <class Scalar>
inline Scalar dot(const Scalar* a, const Scalar* b, Index rows) {
    using Part = Strip<Scalar, std::max(4, lanes<Scalar>)>;
    Part sums = Part::Zero();
    Index i = 0;
    for (; i + sums.size() <= rows; i += sums.size()) {
        sums += Part::Map(a + i) * Part::Map(b + i);
    }
    Scalar sum = sums.sum();
    for (; i < rows; ++i) {
        sum += a[i] * b[i];
    }
    return sum;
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
