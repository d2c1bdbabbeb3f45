#pragma once

#include <array>
#include <kyfan/core/concepts.hpp>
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

template <class Matrix, class X, class Vector>
void add_dense_product(const Matrix& matrix, const X& x, Vector&& out) {
    if constexpr (Matrix::IsRowMajor) {
        out.noalias() += matrix * x;
    } else {
        ColumnGroup<typename Matrix::Scalar> group;
        for (Index j = 0; j < x.size(); ++j) {
            group.add(matrix, j, x[j], out);
        }
        group.flush(matrix, out);
    }
}

/// For a sparse matrix stored by columns. Each share adds those of its columns that reach only its own rows, and
/// the rest follow on one thread. In a banded matrix those are few, and lie at the ends of the shares.
template <class Matrix, class X, class Vector>
void add_scattered_product(const Matrix& matrix, const X& x, Vector& out, int shares) {
    using Entry = typename Matrix::InnerIterator;
    const auto add_column_if = [&](bool inner, const Share& rows, Index j) {
        bool within = true;
        for (Entry entry(matrix, j); entry; ++entry) {
            within = within && entry.row() >= rows.start && entry.row() < rows.end();
        }
        for (Entry entry(matrix, j); entry && within == inner; ++entry) {
            out[entry.row()] += entry.value() * x[j];
        }
        return within;
    };
    std::array<std::pair<Index, Index>, most_shares> done{};  // the longest run of columns that were all added
    for_each_share(matrix.cols(), shares, [&](const Share& columns) {
        const Share rows(columns.number, shares, matrix.rows());
        std::pair longest(columns.start, columns.start);
        for (Index j = columns.start, first = j; j < columns.end(); ++j) {
            first = add_column_if(true, rows, j) ? first : j + 1;
            longest = j + 1 - first > longest.second - longest.first ? std::pair(first, j + 1) : longest;
        }
        done[static_cast<std::size_t>(columns.number)] = longest;
    });
    for (int number = 0; number < shares; ++number) {
        const Share columns(number, shares, matrix.cols());
        const auto [first, last] = done[static_cast<std::size_t>(number)];
        for (const auto& [from, to] : {std::pair(columns.start, first), std::pair(last, columns.end())}) {
            for (Index j = from; j < to; ++j) {
                add_column_if(false, Share(number, shares, matrix.rows()), j);
            }
        }
    }
}

/// out += matrix · x. Eigen itself puts threads on a sparse matrix stored by rows.
template <class Matrix, class X, class Vector>
void add_product(const Matrix& matrix, const X& x, Vector& out) {
    if constexpr (!Sparse<Matrix> && Matrix::SizeAtCompileTime == Eigen::Dynamic) {
        if constexpr (has_threads) {
            if (const int shares = shares_for(matrix.size() / 4); shares > 1) {
                for_each_share(matrix.rows(), shares, [&](const Share& share) {
                    add_dense_product(matrix.middleRows(share.start, share.size), x, share.of(out));
                });
                return;
            }
        }
        add_dense_product(matrix, x, out);
    } else {
        if constexpr (has_threads && Sparse<Matrix> && !Matrix::IsRowMajor) {
            if (const int shares = shares_for(matrix.nonZeros()); shares > 1) {
                add_scattered_product(matrix, x, out, shares);
                return;
            }
        }
        out.noalias() += matrix * x;
    }
}

/// out += |matrix| · x, in the type of x.
template <class Matrix, class X, class Vector>
void add_absolute_product(const Matrix& matrix, const X& x, Vector& out) {
    using Scalar = typename X::Scalar;
    if constexpr (Sparse<Matrix> || Matrix::IsRowMajor) {
        for_each_entry(
            matrix, [&](Index i, Index j, auto value) { out[i] += std::abs(static_cast<Scalar>(value)) * x[j]; });
    } else {
        add_dense_product(matrix.cwiseAbs().template cast<Scalar>(), x, out);
    }
}

}  // namespace kyfan::detail
