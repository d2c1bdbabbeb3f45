#pragma once

#include <array>
#include <kyfan/linalg/held_matrix.hpp>
#include <utility>

namespace kyfan::detail {

/// A large dense product is bound by memory, and at a solution on an orthant many entries of x are zero.
/// So only the columns that count are read, several to each pass over the result.
template <class Matrix, class Vector>
void add_nonzero_columns(const Matrix& matrix, const Vector& x, Vector& out) {
    constexpr std::size_t group = 8;
    std::array<Index, group> columns{};
    std::size_t count = 0;
    const auto add_group = [&]<std::size_t... K>(std::index_sequence<K...>) {
        out += ((x[columns[K]] * matrix.col(columns[K])) + ...);
    };
    for (Index j = 0; j < x.size(); ++j) {
        columns[count] = j;
        count += x[j] != 0 ? 1U : 0U;
        if (count == group) {
            add_group(std::make_index_sequence<group>{});
            count = 0;
        }
    }
    for (std::size_t k = 0; k < count; ++k) {
        out += x[columns[k]] * matrix.col(columns[k]);
    }
}

/// out += matrix · x.
template <class Matrix, class Vector>
void add_product(const Matrix& matrix, const Vector& x, Vector& out) {
    if constexpr (!Sparse<Matrix> && !Matrix::IsRowMajor && Matrix::SizeAtCompileTime == Eigen::Dynamic) {
        add_nonzero_columns(matrix, x, out);
    } else {
        out.noalias() += matrix * x;
    }
}

/// out += matrix · x, summed in the wider type of `out`.
template <class Matrix, class Vector, class WideVector>
void add_wide_product(const Matrix& matrix, const Vector& x, WideVector& out) {
    using Wide = typename WideVector::Scalar;
    for_each_entry(matrix, [&](Index row, Index column, auto value) {
        out[row] += static_cast<Wide>(value) * static_cast<Wide>(x[column]);
    });
}

}  // namespace kyfan::detail
