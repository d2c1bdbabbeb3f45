#pragma once

#include <kyfan/core/memory.hpp>
#include <kyfan/linalg/dense_kernels.hpp>

namespace kyfan::detail {

/// LU with partial pivoting, for matrices whose order changes. It splits the columns in halves (Toledo, 1997), so
/// that nearly all the work is one matrix product. Eigen's own allocates its pivots each time, and cannot be
/// interrupted. This allocates only to grow.
template <class Scalar>
class DenseLu {
public:
    void reserve(Index order) {
        if (order > swaps_.size()) {
            require_memory<Scalar>(static_cast<double>(order * order));
            storage_.resize(order * order);
            swaps_.resize(order);
        }
    }

    /// Room for the next matrix.
    Eigen::Map<MatrixX<Scalar>> matrix(Index order) {
        reserve(order);
        order_ = order;
        return {storage_.data(), order, order};
    }

    /// False if the matrix is singular or not finite.
    bool factor(const Deadline& deadline = {}) {
        deadline_ = deadline;
        return factor_columns(0, order_);
    }

    /// In place. One right-hand side is bound by memory, so substitution by columns is as fast as any.
    void solve(Scalar* x) {
        swap_rows(x, 0, order_);
        substitute(x, 0, order_);
        for (Index k = order_ - 1; k >= 0; --k) {
            x[k] /= *at(k, k);
            subtract_multiple(x, k, at(0, k), x[k]);
        }
    }

private:
    /// On fewer columns, a matrix product spends more on its set-up than it saves.
    static constexpr Index narrowest_split = 12;

    Scalar* at(Index row, Index column) { return storage_.data() + column * order_ + row; }

    /// Factors the columns from `first` to before `last`, from row `first` down.
    bool factor_columns(Index first, Index last) {
        if (last - first < narrowest_split) {
            return eliminate(first, last);
        }
        const Index middle = (first + last) / 2;
        if (!factor_columns(first, middle)) {
            return false;
        }
        for (Index column = middle; column < last; ++column) {
            swap_rows(at(0, column), first, middle);
        }
        solve_lower(first, middle, middle, last - middle);
        subtract_product(at(middle, middle), at(middle, first), at(first, middle), order_, order_ - middle,
                         last - middle, middle - first, deadline_);
        if (!factor_columns(middle, last)) {
            return false;
        }
        for (Index column = first; column < middle; ++column) {
            swap_rows(at(0, column), middle, last);
        }
        return true;
    }

    /// Each column is brought up to date just before it is needed.
    bool eliminate(Index first, Index last) {
        for (Index k = first; k < last; ++k) {
            Scalar* const column = at(0, k);
            swap_rows(column, first, k);
            substitute(column, first, k);
            subtract_columns(column + k, order_ - k, at(k, first), order_, column + first, k - first);
            Index largest = k;
            for (Index i = k + 1; i < order_; ++i) {
                largest = std::abs(column[i]) > std::abs(column[largest]) ? i : largest;
            }
            if (!std::isnormal(column[largest])) {
                return false;
            }
            swaps_[k] = largest;
            for (Index earlier = first; earlier <= k; ++earlier) {
                swap_rows(at(0, earlier), k, k + 1);
            }
            const Scalar inverse = 1 / column[k];
            for (Index i = k + 1; i < order_; ++i) {
                column[i] *= inverse;
            }
        }
        return true;
    }

    /// Solves with the unit lower triangle of rows `first` to before `last`, for `count` columns of the matrix.
    void solve_lower(Index first, Index last, Index column, Index count) {
        if (last - first < narrowest_split) {
            for (Index j = column; j < column + count; ++j) {
                substitute(at(0, j), first, last);
            }
            return;
        }
        const Index middle = (first + last) / 2;
        solve_lower(first, middle, column, count);
        subtract_product(at(middle, column), at(middle, first), at(first, column), order_, last - middle, count,
                         middle - first, deadline_);
        solve_lower(middle, last, column, count);
    }

    void substitute(Scalar* x, Index first, Index last) {
        for (Index k = first; k < last; ++k) {
            subtract_multiple(x + k + 1, last - k - 1, at(k + 1, k), x[k]);
        }
    }

    void swap_rows(Scalar* x, Index first, Index last) const {
        for (Index k = first; k < last; ++k) {
            std::swap(x[k], x[swaps_[k]]);
        }
    }

    VectorX<Scalar> storage_;
    VectorX<Index> swaps_;
    Index order_ = 0;
    Deadline deadline_;
};

}  // namespace kyfan::detail
