#pragma once

#include <algorithm>
#include <array>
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
    Deadline deadline{};

    [[nodiscard]] Scalar& at(Index i, Index j) const { return values[i + j * size]; }

    /// Reads only the lower triangle. `diagonal(variable)` is the matrix's own diagonal entry.
    template <class Diagonal>
    void eliminate_symmetric(Index pivots, const Diagonal& diagonal) const {
        for (Index begin = 0; begin < pivots; begin += block_width) {
            const Index end = std::min(begin + block_width, pivots);
            for (Index first = begin; first < end; first += panel_width) {
                const Index last = std::min(first + panel_width, end);
                update_trapezium(begin, first, first, last, size);
                eliminate_panel(first, last, diagonal);
            }
            update_trapezium(begin, end, end, size, size);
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
    /// The rest of a symmetric front is updated by this many pivots at once, so that it passes the cache less
    /// often.
    static constexpr Index block_width = 4 * panel_width;
    /// The kernels work on this many columns at a time.
    static constexpr Index group = 4;
    /// With fewer columns or pivots than these, Eigen's product does not win back the cost of packing.
    static constexpr Index least_product_columns = 64;
    static constexpr Index least_product_depth = 16;

    /// The columns from `first` to `last` must have had the updates of all earlier pivots.
    template <class Diagonal>
    void eliminate_panel(Index first, Index last, const Diagonal& diagonal) const {
        for_each_strip<group>(
            last,
            [&](Index top, auto width) {
                update_columns(first, top, top, top + width, size);
                std::array<Scalar, width> reciprocals{};
                for (Index k = top; k < top + width; ++k) {
                    Scalar* column = &at(0, k);
                    std::array<Scalar, width> multipliers{};  // the earlier columns of the group are not yet scaled
                    for (Index j = top; j < k; ++j) {
                        multipliers[static_cast<std::size_t>(j - top)] =
                            at(k, j) * reciprocals[static_cast<std::size_t>(j - top)];
                    }
                    subtract_columns(column + k, size - k, &at(k, top), size, multipliers.data(), k - top);
                    column[k] = regularised_pivot(column[k], diagonal(rows[k]));
                    reciprocals[static_cast<std::size_t>(k - top)] = 1 / column[k];
                }
                // The rows of DU are written together, since each of their entries is in a cache line of its own.
                const auto scale_row = [&](Index i, int count) {
                    unrolled<width>(count, [&](auto j) {
                        at(top + j, i) = at(i, top + j);
                        at(i, top + j) *= reciprocals[j];
                    });
                };
                unrolled<width, 1>(width, [&](auto i) { scale_row(top + i, i); });
                for (Index i = top + width; i < size; ++i) {
                    scale_row(i, width);
                }
            },
            first);
    }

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

    /// The same, with Eigen's product on whatever rectangles repay it.
    void update_trapezium(Index first, Index last, Index begin, Index end, Index bottom) const {
        const bool is_deep = last - first >= least_product_depth;
        if (is_deep && bottom - end >= least_product_columns && end - begin >= panel_width) {
            subtract_product(&at(end, begin), &at(end, first), &at(first, begin), size, bottom - end, end - begin,
                             last - first, deadline);
            bottom = end;
        }
        if (is_deep && end - begin >= 2 * least_product_columns) {
            const Index middle = begin + (end - begin) / (2 * group) * group;
            update_trapezium(first, last, begin, middle, bottom);
            update_trapezium(first, last, middle, end, bottom);
            return;
        }
        for (; first < last; first += panel_width) {
            update_columns(first, std::min(first + panel_width, last), begin, end, bottom);
        }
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
            subtract_product(&at(last, last), &at(last, first), &at(first, last), size, rest, rest, last - first,
                             deadline);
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
