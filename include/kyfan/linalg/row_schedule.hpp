#pragma once

#include <Eigen/SparseCore>
#include <kyfan/core/threads.hpp>
#include <vector>

namespace kyfan::detail {

/// An order of the rows of a sparse matrix in which threads can run Gauss–Seidel sweeps. Each takes the rows of its
/// share that touch no other share, and the rest follow on one thread. On a mesh those are few.
class RowSchedule {
public:
    /// A row may also add to its `group`, so the groups are divided among the shares too.
    template <class Matrix>
    explicit RowSchedule(const Matrix& matrix, const Eigen::VectorXi& group = {})
        : rows_(matrix.rows()), shares_(shares_for(matrix.nonZeros())) {
        if (shares_ == 1) {
            return;
        }
        inner_.resize(static_cast<std::size_t>(shares_));
        int first_group = 0;
        for (int number = 0; number < shares_; ++number) {
            const Share share(number, shares_, rows_);
            for (Index i = share.start; i < share.end(); ++i) {
                bool inner = group.size() == 0 || group[i] >= first_group;
                for (typename Matrix::InnerIterator entry(matrix, i); entry; ++entry) {
                    inner = inner &&
                            ((entry.col() >= share.start && entry.col() < share.end()) || entry.col() >= rows_);
                }
                append(inner ? inner_[static_cast<std::size_t>(number)] : crossing_, i);
            }
            first_group = group.size() == 0 ? 0 : group.head(share.end()).maxCoeff() + 1;
        }
    }

    /// Calls `work(share, first, last)` for runs of rows that cover all, in reverse order if not `Forward`.
    template <bool Forward, class Work>
    void for_each_run(const Work& work) const {
        if (shares_ == 1) {
            work(0, 0, rows_);
            return;
        }
        const auto go_through = [&](int share, const Runs& runs) {
            for (std::size_t k = 0; k < runs.size(); ++k) {
                const auto [first, last] = runs[Forward ? k : runs.size() - 1 - k];
                work(share, first, last);
            }
        };
        if (!Forward) {
            go_through(0, crossing_);
        }
        for_each_share(shares_, shares_, [&](const Share& share) {
            go_through(share.number, inner_[static_cast<std::size_t>(share.number)]);
        });
        if (Forward) {
            go_through(0, crossing_);
        }
    }

private:
    using Runs = std::vector<std::pair<Index, Index>>;

    static void append(Runs& runs, Index row) {
        if (runs.empty() || runs.back().second != row) {
            runs.emplace_back(row, row);
        }
        ++runs.back().second;
    }

    Index rows_;
    int shares_;
    std::vector<Runs> inner_;
    Runs crossing_;
};

}  // namespace kyfan::detail
