#pragma once

#include <algorithm>
#include <kyfan/core/memory.hpp>
#include <kyfan/linalg/sparse/assembly_tree.hpp>
#include <kyfan/linalg/sparse/front.hpp>

namespace kyfan::detail::sparse {

/// The stack of fully summed rows and columns that found no pivot, and wait for their front's parent. Keeping them
/// apart from the contribution blocks leaves the layout of every front fixed until it is eliminated.
template <class Scalar>
class DelayedPivots {
public:
    void clear() {
        delays_.resize(0);
        values_.resize(0);
        variables_.resize(0);
    }

    /// How many pivots the children of front f have delayed.
    [[nodiscard]] Index waiting_for(const AssemblyTree& tree, int f) const {
        Index count = 0;
        for (Index d = first_for(tree, f); d < delays_.size(); ++d) {
            count += delays_[d].count;
        }
        return count;
    }

    /// Sets aside the rows and columns from `first` to `summed`. False if no later front can have their pivots.
    bool push(const AssemblyTree& tree, int f, const Front<Scalar>& front, Index first, Index summed) {
        const Index count = summed - first;
        delays_.push_back({f, count, values_.size(), variables_.size()});
        for (Index j = first; j < front.size; ++j) {
            const Index length = j < summed ? front.size - first : count;
            const Scalar* column = &front.at(first, j);
            if (j < summed && std::all_of(column, column + length, [](Scalar value) { return value == 0; })) {
                return false;
            }
            std::copy_n(column, length, values_.room(values_.size(), length));
        }
        for (Index k = first; k < summed; ++k) {
            variables_.push_back(front.rows[k]);
            variables_.push_back(front.columns[k]);
        }
        return tree.nodes[f].parent != none;
    }

    /// Moves the children's delays into a copy of the front, after its own pivots, which are likelier to pass.
    Front<Scalar> widened(const AssemblyTree& tree, int f, const Front<Scalar>& front) {
        const Index pivots = tree.nodes[f].pivots;
        const Index size = front.size + waiting_for(tree, f);
        const Index first_delay = first_for(tree, f);
        require_memory<Scalar>(static_cast<double>(size * size - wide_values_.size()));
        int* names = wide_names_.room(0, 2 * size);
        const Front<Scalar> wide{wide_values_.room(0, size * size), size, names, names + size, front.deadline};
        std::fill_n(wide.values, size * size, Scalar(0));
        const auto moved = [&](Index i) { return i < pivots ? i : i + size - front.size; };
        for (Index j = 0; j < front.size; ++j) {
            wide.rows[moved(j)] = wide.columns[moved(j)] = front.rows[j];
            for (Index i = 0; i < front.size; ++i) {
                wide.at(moved(i), moved(j)) = front.at(i, j);
            }
        }
        Index begin = pivots;
        for (Index d = first_delay; d < delays_.size(); ++d) {
            const Delay& delay = delays_[d];
            const Scalar* value = &values_[delay.values];
            const int* variable = &variables_[delay.variables];
            for (Index j = begin; j < begin + delay.count; ++j) {
                wide.rows[j] = *variable++;
                wide.columns[j] = *variable++;
                std::copy_n(value, delay.count, &wide.at(begin, j));
                value += delay.count;
                for (const int i : tree.in_parent[delay.front]) {
                    wide.at(moved(i), j) = *value++;
                }
            }
            for (const int j : tree.in_parent[delay.front]) {
                std::copy_n(value, delay.count, &wide.at(begin, moved(j)));
                value += delay.count;
            }
            begin += delay.count;
        }
        values_.resize(delays_[first_delay].values);
        variables_.resize(delays_[first_delay].variables);
        delays_.resize(first_delay);
        return wide;
    }

private:
    /// Rows and columns that a front left to its parent. Their values are the whole columns, followed by what the
    /// rows hold in each of the other columns of the contribution block.
    struct Delay {
        int front;
        Index count;
        Index values;
        Index variables;
    };

    [[nodiscard]] Index first_for(const AssemblyTree& tree, int f) const {
        Index first = delays_.size();
        while (first > 0 && tree.nodes[delays_[first - 1].front].parent == f) {
            --first;
        }
        return first;
    }

    Table<Delay> delays_;
    Table<Scalar> values_;
    Table<int> variables_;
    Table<Scalar> wide_values_;
    Table<int> wide_names_;
};

}  // namespace kyfan::detail::sparse
