#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/linalg/dense_kernels.hpp>
#include <kyfan/linalg/sparse/lists.hpp>
#include <kyfan/linalg/sparse/pivots.hpp>
#include <utility>

namespace kyfan::detail::sparse {

/// A view of a dense frontal matrix, with the variables of its rows and columns. Eliminating its leading pivots
/// leaves L under the diagonal, DU on and over it, and the contribution block in the rest. A panel is factored
/// column by column, and one product then updates all that follows it.
template <class Scalar>
struct Front {
    Scalar* values;
    Index size;
    int* rows;
    int* columns;

    [[nodiscard]] Scalar& at(Index i, Index j) const { return values[i + j * size]; }

    /// Reads only the lower triangle. `diagonal(variable)` is the matrix's own diagonal entry.
    template <class Diagonal>
    void eliminate_symmetric(Index pivots, const Diagonal& diagonal) const {
        for (Index first = 0; first < pivots; first += panel_width) {
            const Index last = std::min(first + panel_width, pivots);
            for (Index top = first; top < last; top += group) {
                const Index bottom = std::min(top + group, last);
                update_columns(first, top, top, bottom, size);
                for (Index k = top; k < bottom; ++k) {
                    Scalar* column = &at(0, k);
                    subtract_columns(column + k, size - k, &at(k, top), size, column + top, k - top);
                    column[k] = regularised_pivot(column[k], diagonal(rows[k]));
                    const Scalar reciprocal = 1 / column[k];
                    for (Index i = k + 1; i < size; ++i) {
                        at(k, i) = column[i];
                        column[i] *= reciprocal;
                    }
                }
            }
            update_triangle(first, last, last, size);
        }
    }

    /// Threshold partial pivoting among the first `summed` rows and columns, which are the fully summed ones.
    /// Returns the number of pivots; the rest of those rows and columns follow them, and are delayed.
    Index eliminate(Index summed, Scalar threshold, Scalar* scratch) const {
        Index first = 0;
        Index k = 0;
        // A column that fails may pass after other pivots, so the search ends only when a whole round fails.
        for (Index before = -1; k > before && k < summed;) {
            before = k;
            for (Index untried_end = summed; k < untried_end;) {
                if (!take_pivot(first, k, summed, threshold, scratch)) {
                    --untried_end;
                    swap_rows(k, untried_end);
                    swap_columns(k, untried_end);
                } else if (++k - first == panel_width) {
                    update_square(std::exchange(first, k), k);
                }
            }
        }
        update_square(first, k);
        return k;
    }

private:
    /// A wider panel makes the product faster, but leaves more of the work to the loops inside the panel.
    static constexpr Index panel_width = 32;
    /// The kernels work on this many columns at a time.
    static constexpr Index group = 4;
    /// With fewer columns or pivots than these, Eigen's product does not win back the cost of packing.
    static constexpr Index least_product_columns = 64;
    static constexpr Index least_product_depth = 16;

    /// Applies the pivots from `first` to `last` to the columns from `begin` to `end`, from the diagonal down to
    /// the row `bottom`. A few entries over the diagonal are written too, before anything is kept there.
    void update_columns(Index first, Index last, Index begin, Index end, Index bottom) const {
        Index j = first < last ? begin : end;
        for (; j + group <= end; j += group) {
            subtract_columns_fourfold(&at(j, j), bottom - j, &at(j, first), size, &at(first, j), last - first);
        }
        for (; j < end; ++j) {
            subtract_columns(&at(j, j), bottom - j, &at(j, first), size, &at(first, j), last - first);
        }
    }

    /// Applies the pivots from `first` to `last` to the lower triangle between `begin` and `end`.
    void update_triangle(Index first, Index last, Index begin, Index end) const {
        if (end - begin < 2 * least_product_columns || last - first < least_product_depth) {
            update_columns(first, last, begin, end, end);
            return;
        }
        const Index middle = begin + (end - begin) / (2 * group) * group;
        update_triangle(first, last, begin, middle);
        subtract_product(&at(middle, begin), &at(middle, first), &at(first, begin), size, end - middle,
                         middle - begin, last - first);
        update_triangle(first, last, middle, end);
    }

    /// Applies the pivots from `first` to `last` to all later columns.
    void update_square(Index first, Index last) const {
        const Index rest = size - last;
        if (first == last || rest == 0) {
            return;
        }
        for (Index j = last; j < size; ++j) {
            update_column(&at(0, j), first, last, last);
        }
        if (rest >= least_product_columns && last - first >= least_product_depth) {
            subtract_product(&at(last, last), &at(last, first), &at(first, last), size, rest, rest, last - first);
            return;
        }
        Index j = last;
        for (; j + group <= size; j += group) {
            subtract_columns_fourfold(&at(last, j), rest, &at(last, first), size, &at(first, j), last - first);
        }
        for (; j < size; ++j) {
            subtract_columns(&at(last, j), rest, &at(last, first), size, &at(first, j), last - first);
        }
    }

    /// Applies the pivots from `first` to `last` to the rows of one column that come before `end`.
    void update_column(Scalar* column, Index first, Index last, Index end) const {
        for (Index top = first; top < last; top += group) {
            const Index bottom = std::min(top + group, last);
            for (Index k = top; k < bottom; ++k) {
                for (Index i = k + 1; i < bottom; ++i) {
                    column[i] -= at(i, k) * column[k];
                }
            }
            subtract_columns(column + bottom, end - bottom, &at(0, top) + bottom, size, column + top, bottom - top);
        }
    }

    /// Updates a copy of column k, so that a column without a pivot is left as it was.
    bool take_pivot(Index first, Index k, Index summed, Scalar threshold, Scalar* copy) const {
        Scalar* column = &at(0, k);
        std::copy(column + first, column + size, copy + first);
        update_column(copy, first, k, size);
        Scalar largest = 0;
        for (Index i = k; i < size; ++i) {
            largest = std::max(largest, std::abs(copy[i]));
        }
        const Scalar least = std::max(threshold * largest, tiniest<Scalar>);
        Index row = k;
        if (std::abs(copy[k]) < least) {
            for (Index i = k + 1; i < summed; ++i) {
                row = std::abs(copy[i]) > std::abs(copy[row]) ? i : row;
            }
            if (std::abs(copy[row]) < least) {
                return false;
            }
            swap_rows(k, row);
            std::swap(copy[k], copy[row]);
        }
        std::copy(copy + first, copy + k + 1, column + first);
        const Scalar reciprocal = 1 / copy[k];
        for (Index i = k + 1; i < size; ++i) {
            column[i] = copy[i] * reciprocal;
        }
        return true;
    }

    void swap_rows(Index one, Index other) const {
        std::swap(rows[one], rows[other]);
        for (Index j = 0; j < size; ++j) {
            std::swap(at(one, j), at(other, j));
        }
    }

    void swap_columns(Index one, Index other) const {
        std::swap(columns[one], columns[other]);
        for (Index i = 0; i < size; ++i) {
            std::swap(at(i, one), at(i, other));
        }
    }
};

}  // namespace kyfan::detail::sparse
