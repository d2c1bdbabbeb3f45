#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/linalg/sparse/front.hpp>

namespace kyfan::detail::sparse {

/// The factors L D U as the fronts leave them, and the solve with them. Each pivot keeps its reciprocal, its
/// column of L and, unless the matrix is symmetric, its row of U. The memory is kept for the next factorisation.
template <class Scalar>
class FrontalFactors {
public:
    /// `entries` is what one triangular factor is expected to hold.
    void restart(bool symmetric, Index n, Index entries) {
        symmetric_ = symmetric;
        blocks_.resize(0);
        filled_ = 0;
        named_ = 0;
        lower_.reserve(entries);
        upper_.reserve(symmetric ? 0 : entries);
        forward_.resize(n);
    }

    /// Takes the leading pivots of an eliminated front. False if a number is not finite.
    bool append(const Front<Scalar>& front, Index pivots) {
        if (pivots == 0) {
            return true;
        }
        const Index size = front.size;
        const Index length = pivots * size - pivots * (pivots - 1) / 2;
        Scalar* lower = lower_.room(filled_, length);
        Scalar* upper = symmetric_ ? nullptr : upper_.room(filled_, length);
        bool finite = true;
        for (Index k = 0; k < pivots; lower += size - k++) {
            // An entry of L that is not finite spoils the rest of its row, and so some later pivot.
            finite &= std::isfinite(front.at(k, k));
            const Scalar reciprocal = 1 / front.at(k, k);
            std::copy_n(&front.at(k, k), size - k, lower);
            lower[0] = reciprocal;
            if (!symmetric_) {
                for (Index j = k + 1; j < size; ++j) {
                    upper[j - k] = front.at(k, j) * reciprocal;
                    finite &= std::isfinite(upper[j - k]);
                }
                upper += size - k;
            }
        }
        std::copy_n(front.rows, size, rows_.room(named_, size));
        if (!symmetric_) {
            std::copy_n(front.columns, size, columns_.room(named_, size));
        }
        local_.room(0, size);
        blocks_.push_back({static_cast<int>(size), static_cast<int>(pivots)});
        filled_ += length;
        named_ += size;
        return finite;
    }

    void solve(Scalar* x) {
        solve_lower(x);
        solve_upper(x);
    }

private:
    /// A solve takes this many pivots in one pass over the rest of their front.
    static constexpr int group = 4;

    struct Block {
        int size;
        int pivots;
    };

    /// Leaves D⁻¹L⁻¹x in `forward_`, in the order of the pivots.
    void solve_lower(Scalar* x) {
        const Scalar* lower = lower_.data();
        const int* rows = rows_.data();
        Scalar* result = forward_.data();
        Scalar* local = local_.data();
        for (const Block& block : blocks_) {
            const Index size = block.size;
            const Index pivots = block.pivots;
            for (Index i = 0; i < size; ++i) {
                local[i] = x[rows[i]];
            }
            for_each_strip<group>(pivots, [&](Index first, auto width) {
                std::array<const Scalar*, width> columns{};  // each is indexed by the rows of the front
                std::array<Scalar, width> known{};
                unrolled<width>(width, [&](auto j) {
                    const Index k = first + j;
                    columns[j] = std::exchange(lower, lower + size - k) - k;
                    known[j] = local[k];
                    unrolled<j>(j, [&](auto i) { known[j] -= columns[i][k] * known[i]; });
                    *result++ = known[j] * columns[j][k];
                });
                for_each_strip<lanes<Scalar>>(
                    size,
                    [&](Index i, auto length) {
                        using Part = Strip<Scalar, length>;
                        Part sum = Part::Map(local + i);
                        unrolled<width>(width, [&](auto j) { sum -= Part::Map(columns[j] + i) * known[j]; });
                        Part::Map(local + i) = sum;
                    },
                    first + width);
            });
            for (Index i = pivots; i < size; ++i) {
                x[rows[i]] = local[i];
            }
            rows += size;
        }
    }

    void solve_upper(Scalar* x) {
        const Scalar* upper = (symmetric_ ? lower_ : upper_).data() + filled_;
        const int* columns = (symmetric_ ? rows_ : columns_).data() + named_;
        const Scalar* known = forward_.end();
        Scalar* local = local_.data();
        for (Index b = blocks_.size() - 1; b >= 0; --b) {
            const Index size = blocks_[b].size;
            const Index pivots = blocks_[b].pivots;
            columns -= size;
            for (Index j = pivots; j < size; ++j) {
                local[j] = x[columns[j]];
            }
            for_each_strip<group>(pivots, [&](Index done, auto width) {
                // The products with the unknowns beyond the group wait for none within it.
                const Index end = pivots - done;
                std::array<const Scalar*, width> rows{};
                std::array<Scalar, width> values{};
                unrolled<width>(width, [&](auto j) {
                    const Index k = end - 1 - j;
                    rows[j] = (upper -= size - k) - k;
                });
                const std::array<Scalar, width> products = dots(rows, local, end, size);
                unrolled<width>(width, [&](auto j) {
                    values[j] = *--known - products[j];
                    unrolled<j>(j, [&](auto i) { values[j] -= rows[j][end - 1 - i] * values[i]; });
                    x[columns[end - 1 - j]] = local[end - 1 - j] = values[j];
                });
            });
        }
    }

    bool symmetric_ = true;
    Table<Block> blocks_;
    Table<Scalar> lower_;
    Table<Scalar> upper_;
    Table<int> rows_;
    Table<int> columns_;
    Index filled_ = 0;  ///< The values in use in each factor.
    Index named_ = 0;   ///< The rows in use, and the columns.
    Table<Scalar> forward_;
    Table<Scalar> local_;
};

}  // namespace kyfan::detail::sparse
