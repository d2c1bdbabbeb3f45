#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <kyfan/linalg/sparse/lists.hpp>

namespace kyfan::detail::sparse {

/// A square matrix with its whole diagonal stored. `enumerate(add)` is called twice, and calls
/// `add(row, column, value)` on each entry; those in one place are summed. Where the entries of a column come in
/// order, this spares the second counting sort of `setFromTriplets`.
template <class Scalar>
void compress(int size, const auto& enumerate, Eigen::SparseMatrix<Scalar>& matrix) {
    struct Entry {
        int row;
        Scalar value;
    };
    Lists<Entry> columns = grouped<Entry>(size, [&](const auto& put) {
        enumerate([&](Index row, Index column, Scalar value) { put(column, Entry{static_cast<int>(row), value}); });
    });
    matrix.resize(size, size);
    matrix.resizeNonZeros(columns.items.size() + size);
    int* rows = matrix.innerIndexPtr();
    Scalar* values = matrix.valuePtr();
    int filled = 0;
    for (int j = 0; j < size; ++j) {
        const std::span column(columns.items.data() + columns.start[j],
                               columns.items.data() + columns.start[j + 1]);
        if (!std::ranges::is_sorted(column, {}, &Entry::row)) {
            std::ranges::sort(column, {}, &Entry::row);
        }
        int last_row = none;
        const auto append = [&](int row, Scalar value) {
            if (std::exchange(last_row, row) == row) {
                values[filled - 1] += value;
            } else {
                rows[filled] = row;
                values[filled++] = value;
            }
        };
        for (const Entry& entry : column) {
            if (last_row < j && entry.row > j) {
                append(j, 0);
            }
            append(entry.row, entry.value);
        }
        if (last_row < j) {
            append(j, 0);
        }
        matrix.outerIndexPtr()[j + 1] = filled;
    }
    matrix.resizeNonZeros(filled);
}

}  // namespace kyfan::detail::sparse
