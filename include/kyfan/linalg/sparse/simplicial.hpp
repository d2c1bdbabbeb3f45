#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <kyfan/core/memory.hpp>
#include <kyfan/linalg/dense_kernels.hpp>
#include <kyfan/linalg/sparse/elimination.hpp>
#include <kyfan/linalg/sparse/pivots.hpp>
#include <utility>

namespace kyfan::detail::sparse {

/// LDLᵀ or LDU with diagonal pivots, one column at a time, for factors too sparse to have dense blocks. The place
/// of every update is listed beforehand, so a factorisation searches for nothing.
///
/// The time of such short loops goes to mispredicted branches, and to waiting for the column before. So the columns
/// are taken by their height in the tree, which makes neighbours independent, and within a height by their length.
/// A large factor would then be swept once for each height, so this order holds within batches of the postorder.
template <class Scalar>
class Simplicial {
public:
    Simplicial(const Pattern& pattern, const Elimination& elimination) : diagonal_(pattern.size) {
        // Each update has its place listed, and each entry has a row, two sources and two values.
        require_memory<int>(elimination.operations +
                            (3 + 2.0 * sizeof(Scalar) / sizeof(int)) * elimination.entries);
        const Table<int> steps = steps_by_height(elimination);
        const Table<int> column_of_step = inverse(steps);
        Table<int> column_of(pattern.size);
        Table<int> parent(pattern.size);
        order_.resize(pattern.size);
        start_.resize(pattern.size + 1);
        for (int k = 0; k < pattern.size; ++k) {
            const int above = elimination.parent[steps[k]];
            order_[k] = elimination.order[steps[k]];
            column_of[order_[k]] = k;
            parent[k] = above == none ? none : column_of_step[above];
            start_[k + 1] = start_[k] + 1 + elimination.below[steps[k]];
        }
        find_targets(find_rows(pattern, column_of, parent), parent);
        for (int& row : rows_) {
            row = order_[row];
        }
    }

    bool factor_quasi_definite(const Scalar* values) {
        symmetric_ = true;
        load(values, lower_sources_, lower_);
        for (int k = 0; k < order_.count(); ++k) {
            Scalar* column = &lower_[start_[k]];
            if (!std::isfinite(column[0])) {
                return false;
            }
            column[0] = 1 / regularised_pivot(column[0], values[diagonal_[k]]);
            if (const Group& group = groups_[k]; group.is_last) {
                update(k, length(k), std::make_index_sequence<group_size>{});
            } else {
                update(k, group.later > 0 ? 1 + group.later : length(k), std::make_index_sequence<1>{});
            }
        }
        return true;
    }

    /// False as soon as a diagonal pivot is zero or fails the threshold, or a number is not finite.
    bool factor(const Scalar* values, Scalar threshold) {
        symmetric_ = false;
        load(values, lower_sources_, lower_);
        load(values, upper_sources_, upper_);
        for (int k = 0; k < order_.count(); ++k) {
            Scalar* column = &lower_[start_[k]];
            Scalar* row = &upper_[start_[k]];
            if (!std::isfinite(column[0]) || std::abs(column[0]) < tiniest<Scalar>) {
                return false;
            }
            const Scalar reciprocal = column[0] = 1 / column[0];
            const int* target = targets_.data() + first_target_[k];
            for (int j = 1, end = length(k); j < end; ++j) {
                const Scalar below = column[j] * reciprocal;
                const Scalar beside = row[j] * reciprocal;
                if (!(std::abs(below) * threshold <= 1) || !std::isfinite(beside)) {
                    return false;
                }
                for (int i = j; i < end; ++i, ++target) {
                    lower_[*target] -= column[i] * beside;
                    upper_[*target] -= row[i] * below;
                }
                column[j] = below;
                row[j] = beside;
            }
        }
        return true;
    }

    void solve(Scalar* x) const {
        for (int k = 0; k < order_.count(); ++k) {
            const Scalar known = x[order_[k]];
            for (int p = start_[k] + 1; p < start_[k + 1]; ++p) {
                x[rows_[p]] -= lower_[p] * known;
            }
        }
        const Table<Scalar>& upper = symmetric_ ? lower_ : upper_;
        for (int k = order_.count() - 1; k >= 0; --k) {
            // The first row was found last, so it comes last here. Two sums need not wait for each other.
            Scalar sum = x[order_[k]] * lower_[start_[k]];
            Scalar other = 0;
            int p = start_[k + 1] - 1;
            for (; p > start_[k] + 1; p -= 2) {
                other += upper[p] * x[rows_[p]];
                sum -= upper[p - 1] * x[rows_[p - 1]];
            }
            sum -= other;
            x[order_[k]] = p > start_[k] ? sum - upper[p] * x[rows_[p]] : sum;
        }
    }

private:
    /// An entry of the matrix, and its place in the factor.
    struct Source {
        int value;
        int place;
    };
    /// An entry of the factor, seen from its row.
    struct RowEntry {
        int column;
        int place;
    };

    /// The entries of a batch, which with their rows and places fit a cache of the second level.
    static constexpr int batch_entries = 1 << 14;
    /// Columns that share a list wait for each other, and then update each entry once.
    static constexpr int group_size = 4;
    /// Near the root the places of an update are adjacent. From this many on, vectors repay the test for that.
    static constexpr int least_run = 16;
    /// Where a column stands in its group, if it has one.
    struct Group {
        int child = none;  ///< Whose list it shares.
        int later = 0;
        bool is_last = false;
    };

    /// Updates the columns that rows 1 to `rows` − 1 of column k stand for, with it and the earlier ones of its
    /// group.
    template <std::size_t... Member>
    void update(int k, int rows, std::index_sequence<Member...> /*members*/) {
        const int end = length(k);
        const int* target = targets_.data() + first_target_[k];
        // Each earlier column has one more row at its top.
        const std::array<int, sizeof...(Member)> members{(void(Member), std::exchange(k, groups_[k].child))...};
        const std::array reciprocals{lower_[start_[members[Member]]]...};
        const std::array columns{&lower_[start_[members[Member]]] + Member...};
        for (int j = 1; j < rows; ++j) {
            const std::array multipliers{columns[Member][j] * reciprocals[Member]...};
            if (const int count = end - j; count >= least_run && target[count - 1] - *target == count - 1) {
                Scalar* run = &lower_[*std::exchange(target, target + count)];
                for_each_strip<lanes<Scalar>>(count, [&](Index i, auto size) {
                    using Part = Strip<Scalar, size>;
                    Part::Map(run + i) -= ((Part::Map(columns[Member] + j + i) * multipliers[Member]) + ...);
                });
            } else {
                for (int i = j; i < end; ++i) {
                    lower_[*target++] -= ((columns[Member][i] * multipliers[Member]) + ...);
                }
            }
            ((columns[Member][j] = multipliers[Member]), ...);
        }
    }

    /// The heights of each batch begin above those of the one before.
    static Table<int> steps_by_height(const Elimination& elimination) {
        const int n = elimination.order.count();
        Table<int> height(n);
        for (int k = 0, lowest = 0, highest = 0, entries = 0; k < n; ++k) {
            if ((entries += 1 + elimination.below[k]) > batch_entries) {
                entries = 0;
                lowest = highest + 1;
            }
            height[k] = std::max(height[k], lowest);
            highest = std::max(highest, height[k]);
            if (const int above = elimination.parent[k]; above != none) {
                height[above] = std::max(height[above], height[k] + 1);
            }
        }
        const Lists<int> by_length = indices_by_key(elimination.below, n);
        const auto each_step = [&](const auto& put) {
            for (const int k : by_length.items) {
                put(height[k], k);
            }
        };
        return grouped<int>(n + 1, each_step).items;
    }

    /// Of a column, with its diagonal entry, which comes first.
    [[nodiscard]] int length(int column) const { return start_[column + 1] - start_[column]; }

    /// Row k of the factor holds the paths of the tree from its entries in the matrix up to k.
    Lists<RowEntry> find_rows(const Pattern& pattern, const Table<int>& column_of, const Table<int>& parent) {
        struct Given {
            int column;
            int value;
            bool is_upper;
        };
        const int n = pattern.size;
        const Lists<Given> given = grouped<Given>(n, [&](const auto& put) {
            pattern.for_each([&](int row, int column, int value) {
                const int i = column_of[row];
                const int j = column_of[column];
                put(std::max(i, j), Given{std::min(i, j), value, i < j});
            });
        });
        Lists<RowEntry> by_rows{Table<Index>(n + 1), Table<RowEntry>(start_[n] - n)};
        Table<int> last = start_;  // the place of the latest entry in each column
        Table<Source> sources(given.items.size());
        Index lower = 0;
        Index upper = sources.size();
        Index filled = 0;
        rows_.resize(start_[n]);
        for (int k = 0; k < n; ++k) {
            rows_[start_[k]] = k;
            for (const Given& entry : given[k]) {
                for (int j = entry.column; rows_[last[j]] != k; j = parent[j]) {
                    rows_[++last[j]] = k;
                    by_rows.items[filled++] = {j, last[j]};
                }
                diagonal_[k] = entry.column == k ? entry.value : diagonal_[k];
                sources[entry.is_upper ? --upper : lower++] = {entry.value, last[entry.column]};
            }
            by_rows.start[k + 1] = filled;
        }
        upper_sources_.resize(sources.size() - upper);
        std::copy(sources.begin() + upper, sources.end(), upper_sources_.begin());
        sources.resize(lower);
        lower_sources_ = std::move(sources);
        return by_rows;
    }

    /// Groups column k with those whose list it shares, if enough of them are in no group yet.
    void close_group(int k) {
        std::array<int, group_size> members{};
        for (int& member : members) {
            if (k == none || groups_[k].is_last) {
                return;
            }
            member = std::exchange(k, groups_[k].child);
        }
        groups_[members[0]].is_last = true;
        for (int later = 0; const int member : members) {
            groups_[member].later = later++;
        }
    }

    /// A column updates a triangle of entries. If its parent has all its other rows, that shares the end of its
    /// list.
    void find_targets(const Lists<RowEntry>& by_rows, const Table<int>& parent) {
        const int n = order_.count();
        first_target_ = Table<Index>(n, none);
        Table<Index> next(n, none);  // for the columns that have a list of their own
        Index total = 0;
        groups_.resize(n);
        for (int k = 0; k < n; ++k) {
            const Index below = length(k) - 1;
            if (first_target_[k] == none) {
                first_target_[k] = next[k] = total;
                total += below * (below + 1) / 2;
            }
            if (parent[k] != none && length(parent[k]) == below) {
                first_target_[parent[k]] = first_target_[k] + below;
                groups_[parent[k]].child = k;
            }
            close_group(k);
        }
        targets_.resize(total);
        Table<int> place_of_row(n);
        for (int k = 0; k < n; ++k) {
            for (int p = start_[k]; p < start_[k + 1]; ++p) {
                place_of_row[rows_[p]] = p;
            }
            for (const auto [column, place] : by_rows[k]) {
                for (int p = place; next[column] != none && p < start_[column + 1]; ++p) {
                    targets_[next[column]++] = place_of_row[rows_[p]];
                }
            }
        }
    }

    void load(const Scalar* values, const Table<Source>& sources, Table<Scalar>& factor) const {
        std::fill_n(factor.room(0, rows_.size()), rows_.size(), Scalar(0));
        for (const Source& source : sources) {
            factor[source.place] = values[source.value];
        }
    }

    Table<int> order_;  ///< The variable of each column.
    Table<int> start_;
    Table<int> rows_;  ///< As variables, once the constructor is done.
    Table<int> targets_;
    Table<Group> groups_;
    Table<Index> first_target_;
    Table<Source> lower_sources_, upper_sources_;
    Table<Scalar> lower_;  ///< With the reciprocal of each pivot in place of the diagonal.
    Table<Scalar> upper_;  ///< Transposed, so that it has the pattern of the lower factor.
    Table<int> diagonal_;  ///< The source of each pivot.
    bool symmetric_ = true;
};

}  // namespace kyfan::detail::sparse
