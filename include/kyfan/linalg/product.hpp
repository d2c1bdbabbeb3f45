#pragma once

#include <array>
#include <kyfan/linalg/held_matrix.hpp>
#include <utility>

namespace kyfan::detail {

/// A large dense product is bound by memory, and at a solution on an orthant many entries of x are zero.
/// So only the columns that count are read, several to each pass over the result.
template <class Scalar>
class ColumnGroup {
public:
    /// Adds factor times the column to `out`, now or with a later call.
    template <class Matrix, class Vector>
    void add(const Matrix& matrix, Index column, Scalar factor, Vector& out) {
        columns_[count_] = column;
        factors_[count_] = factor;
        count_ += factor != 0 ? 1U : 0U;
        if (count_ == capacity) {
            [&]<std::size_t... K>(std::index_sequence<K...>) {
                out += ((factors_[K] * matrix.col(columns_[K])) + ...);
            }(std::make_index_sequence<capacity>{});
            count_ = 0;
        }
    }

    template <class Matrix, class Vector>
    void flush(const Matrix& matrix, Vector& out) {
        for (std::size_t k = 0; k < count_; ++k) {
            out += factors_[k] * matrix.col(columns_[k]);
        }
        count_ = 0;
    }

    /// What is still to be added to this row.
    template <class Matrix>
    [[nodiscard]] Scalar row_times(const Matrix& matrix, Index row) const {
        Scalar sum = 0;
        for (std::size_t k = 0; k < count_; ++k) {
            sum += factors_[k] * matrix(row, columns_[k]);
        }
        return sum;
    }

private:
    static constexpr std::size_t capacity = 8;

    std::array<Index, capacity> columns_{};
    std::array<Scalar, capacity> factors_{};
    std::size_t count_ = 0;
};

/// out += matrix · x.
template <class Matrix, class X, class Vector>
void add_product(const Matrix& matrix, const X& x, Vector& out) {
    if constexpr (!Sparse<Matrix> && !Matrix::IsRowMajor && Matrix::SizeAtCompileTime == Eigen::Dynamic) {
        ColumnGroup<typename Vector::Scalar> group;
        for (Index j = 0; j < x.size(); ++j) {
            group.add(matrix, j, x[j], out);
        }
        group.flush(matrix, out);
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
