#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/linalg/sparse/elimination.hpp>
#include <kyfan/linalg/sparse/pivots.hpp>
#include <utility>

namespace kyfan::detail::sparse {

/// LDLᵀ or LDU with diagonal pivots, one row at a time, for factors too sparse to have dense blocks. This is the
/// up-looking method (Davis, Direct Methods for Sparse Linear Systems, chapter 4) with the pattern of every row
/// kept, so that a factorisation costs its multiply-adds and walks no tree.
template <class Scalar>
class Simplicial {
public:
    Simplicial(const Pattern& pattern, const Elimination& elimination)
        : order_(elimination.order),
          diagonal_(pattern.size),
          next_(pattern.size),
          reciprocals_(pattern.size),
          row_(pattern.size) {
        // Step k takes the entries left of the diagonal in list 2k, and those above it in list 2k + 1.
        entries_ = grouped<Entry>(2 * order_.size(), [&](const auto& put) {
            pattern.for_each([&](int row, int column, int source) {
                const int i = elimination.step[row];
                const int j = elimination.step[column];
                if (i == j) {
                    diagonal_[i] = source;
                } else {
                    put(2 * Index{std::max(i, j)} + (i < j ? 1 : 0), Entry{source, std::min(i, j)});
                }
            });
        });
        find_patterns(elimination);
        lower_.resize(columns_.items.size());
    }

    bool factor_quasi_definite(const Scalar* values) {
        symmetric_ = true;
        std::fill_n(row_.data(), row_.size(), Scalar(0));
        for (Index k = 0; k < order_.size(); ++k) {
            for (const Entry& entry : entries_[2 * k]) {
                row_[entry.step] = values[entry.source];
            }
            Scalar pivot = values[diagonal_[k]];
            for (const int j : rows_[k]) {
                const Scalar left = std::exchange(row_[j], Scalar(0));
                const Index end = next_[j]++;
                for (Index p = columns_.start[j]; p < end; ++p) {
                    row_[columns_.items[p]] -= lower_[p] * left;
                }
                lower_[end] = left * reciprocals_[j];
                pivot -= lower_[end] * left;
            }
            if (!std::isfinite(pivot)) {
                return false;
            }
            reciprocals_[k] = 1 / regularised_pivot(pivot, values[diagonal_[k]]);
            next_[k] = columns_.start[k];
        }
        return true;
    }

    /// False as soon as a diagonal pivot is zero or fails the threshold, or a number is not finite.
    bool factor(const Scalar* values, Scalar threshold) {
        symmetric_ = false;
        upper_.resize(lower_.size());
        column_.resize(row_.size());
        std::fill_n(row_.data(), row_.size(), Scalar(0));
        std::fill_n(column_.data(), column_.size(), Scalar(0));
        for (Index k = 0; k < order_.size(); ++k) {
            for (const Entry& entry : entries_[2 * k]) {
                row_[entry.step] = values[entry.source];
            }
            for (const Entry& entry : entries_[2 * k + 1]) {
                column_[entry.step] = values[entry.source];
            }
            Scalar pivot = values[diagonal_[k]];
            for (const int j : rows_[k]) {
                const Scalar left = std::exchange(row_[j], Scalar(0));
                const Scalar above = std::exchange(column_[j], Scalar(0));
                const Index end = next_[j]++;
                for (Index p = columns_.start[j]; p < end; ++p) {
                    row_[columns_.items[p]] -= upper_[p] * left;
                    column_[columns_.items[p]] -= lower_[p] * above;
                }
                const Scalar multiplier = left * reciprocals_[j];
                lower_[end] = multiplier;
                upper_[end] = above * reciprocals_[j];
                if (std::abs(multiplier) * threshold > 1 || !std::isfinite(upper_[end])) {
                    return false;
                }
                pivot -= multiplier * above;
            }
            if (!std::isfinite(pivot) || std::abs(pivot) < tiniest<Scalar>) {
                return false;
            }
            reciprocals_[k] = 1 / pivot;
            next_[k] = columns_.start[k];
        }
        return true;
    }

    void solve(Scalar* x) {
        // Both sweeps gather or scatter along columns, which is how the factors are stored.
        for (Index k = 0; k < order_.size(); ++k) {
            row_[k] = x[order_[k]];
        }
        for (Index k = 0; k < order_.size(); ++k) {
            const Scalar known = row_[k];
            for (Index p = columns_.start[k]; p < columns_.start[k + 1]; ++p) {
                row_[columns_.items[p]] -= lower_[p] * known;
            }
        }
        const Table<Scalar>& upper = symmetric_ ? lower_ : upper_;
        for (Index k = order_.size() - 1; k >= 0; --k) {
            Scalar sum = row_[k] * reciprocals_[k];
            for (Index p = columns_.start[k + 1] - 1; p >= columns_.start[k]; --p) {
                sum -= upper[p] * row_[columns_.items[p]];
            }
            row_[k] = sum;
            x[order_[k]] = sum;
        }
    }

private:
    struct Entry {
        int source;
        int step;
    };

    /// Row k of the factor holds the paths of the tree from its entries in the matrix up to k.
    void find_patterns(const Elimination& elimination) {
        const int n = order_.count();
        columns_.start.resize(n + 1);
        for (int k = 0; k < n; ++k) {
            next_[k] = columns_.start[k];
            columns_.start[k + 1] = columns_.start[k] + elimination.below[k];
        }
        columns_.items.resize(columns_.start[n]);
        Table<int> seen_by(n, none);
        for (int k = 0; k < n; ++k) {
            seen_by[k] = k;
            for (Index p = entries_.start[2 * Index{k}]; p < entries_.start[2 * Index{k} + 2]; ++p) {
                for (int j = entries_.items[p].step; seen_by[j] != k; j = elimination.parent[j]) {
                    seen_by[j] = k;
                    columns_.items[next_[j]++] = k;
                }
            }
        }
        rows_ = grouped<int>(n, [&](const auto& put) {
            for (int j = 0; j < n; ++j) {
                for (const int k : columns_[j]) {
                    put(k, j);
                }
            }
        });
    }

    Table<int> order_;
    Table<int> diagonal_;
    Lists<Entry> entries_;
    Lists<int> columns_;
    Lists<int> rows_;
    Table<Index> next_;  ///< Where each column of the factor has been filled to.
    Table<Scalar> lower_;
    Table<Scalar> upper_;  ///< Transposed, so that it has the pattern of the lower factor.
    Table<Scalar> reciprocals_;
    Table<Scalar> row_;
    Table<Scalar> column_;
    bool symmetric_ = true;
};

}  // namespace kyfan::detail::sparse
