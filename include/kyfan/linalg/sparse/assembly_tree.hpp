#pragma once

#include <algorithm>
#include <kyfan/linalg/sparse/amalgamation.hpp>

namespace kyfan::detail::sparse {

/// All that a multifrontal factorisation knows before it sees a value: the variables of each front, where the
/// entries of the matrix and of each contribution block go, and where each front lies in memory.
///
/// A front is opened when its first child is finished, and takes each contribution at once, so that no blocks wait
/// on a stack however many children it has. Odd and even depths of the tree have a stack each, which lets a child
/// be freed while its parent stays.
struct AssemblyTree {
    struct Node {
        int parent;
        int pivots;
        bool opens_parent;
        bool leaf;
        Index offset;  ///< In the workspace.
    };
    struct Entry {
        int source;
        int row;
        int column;
    };

    Table<Node> nodes;
    Lists<int> variables;      ///< The pivots of each front, and then its other rows.
    Lists<int> in_parent;      ///< The place of those other rows in the parent's front, which rises.
    Lists<Entry> entries;      ///< List 2f is the lower triangle of front f, and list 2f + 1 is the rest.
    Table<int> diagonal;       ///< The source of each variable's diagonal entry.
    Index workspace = 0;       ///< The entries of the fronts that are open at one time.
    Index front_entries = 0;   ///< Those of all fronts.
    Index factor_entries = 0;  ///< Those of one triangular factor, if no pivot is delayed.

    AssemblyTree() = default;

    AssemblyTree(const Pattern& pattern, const Elimination& elimination) : diagonal(pattern.size) {
        const Supernodes supernodes = Amalgamation(elimination).supernodes();
        const int count = supernodes.parent.count();
        const Lists<int> steps = indices_by_key(supernodes.of_step, count);
        // From here on a variable goes by its rank, in which the pivots of each front are consecutive.
        Table<int> order(pattern.size);
        Table<int> front_of(pattern.size);
        for (int k = 0; k < pattern.size; ++k) {
            order[k] = elimination.order[steps.items[k]];
            front_of[k] = supernodes.of_step[steps.items[k]];
        }
        const Table<int> rank = inverse(order);
        entries = grouped<Entry>(2 * Index{count}, [&](const auto& put) {
            pattern.for_each([&](int row, int column, int source) {
                const int i = rank[row];
                const int j = rank[column];
                put(2 * Index{front_of[std::min(i, j)]} + (i < j ? 1 : 0), Entry{source, i, j});
                if (i == j) {
                    diagonal[row] = source;
                }
            });
        });
        const Lists<int> children = indices_by_key(supernodes.parent, count);
        nodes.resize(count);
        for (int f = 0; f < count; ++f) {
            const int parent = supernodes.parent[f];
            nodes[f] = {parent, steps.length(f), parent != none && children[parent].front() == f,
                        children.length(f) == 0, 0};
        }
        find_rows(children, pattern.size);
        for (int& variable : variables.items) {
            variable = order[variable];
        }
        lay_out();
    }

private:
    void find_rows(const Lists<int>& children, int n) {
        Table<int> seen_by(n, none);
        Table<int> place(n);
        int next_pivot = 0;
        for (int f = 0; f < nodes.count(); ++f) {
            const auto include = [&](int rank) {
                if (std::exchange(seen_by[rank], f) != f) {
                    variables.items.push_back(rank);
                }
            };
            const Index first_entry = entries.start[2 * Index{f}];
            const Index last_entry = entries.start[2 * Index{f} + 2];
            for (int k = 0; k < nodes[f].pivots; ++k) {
                include(next_pivot++);
            }
            const Index first_below = variables.items.size();
            for (Index p = first_entry; p < last_entry; ++p) {
                include(std::max(entries.items[p].row, entries.items[p].column));
            }
            for (const int child : children[f]) {
                for (const int rank : in_parent[child]) {
                    include(rank);
                }
            }
            std::sort(variables.items.begin() + first_below, variables.items.end());
            variables.close();

            int size = 0;
            for (const int rank : variables[f]) {
                place[rank] = size++;
                if (size > nodes[f].pivots) {
                    in_parent.items.push_back(rank);
                }
            }
            in_parent.close();
            for (Index p = first_entry; p < last_entry; ++p) {
                Entry& entry = entries.items[p];
                entry = {entry.source, place[entry.row], place[entry.column]};
            }
            for (const int child : children[f]) {
                for (Index p = in_parent.start[child]; p < in_parent.start[child + 1]; ++p) {
                    in_parent.items[p] = place[in_parent.items[p]];
                }
            }
        }
    }

    void lay_out() {
        Table<int> stack_of(nodes.size());
        for (int f = nodes.count() - 1; f >= 0; --f) {
            stack_of[f] = nodes[f].parent == none ? 0 : 1 - stack_of[nodes[f].parent];
        }
        Table<Index> top(2);
        Table<Index> peak(2);
        const auto open = [&](int f) {
            const int stack = stack_of[f];
            const Index size = variables.length(f);
            nodes[f].offset = top[stack];
            top[stack] += size * size;
            front_entries += size * size;
            peak[stack] = std::max(peak[stack], top[stack]);
        };
        for (int f = 0; f < nodes.count(); ++f) {
            if (nodes[f].leaf) {
                open(f);
            }
            if (nodes[f].opens_parent) {
                open(nodes[f].parent);
            }
            top[stack_of[f]] = nodes[f].offset;
            const Index pivots = nodes[f].pivots;
            factor_entries += pivots * (pivots + 1) / 2 + pivots * in_parent.length(f);
        }
        for (int f = 0; f < nodes.count(); ++f) {
            nodes[f].offset += stack_of[f] * peak[0];
        }
        workspace = peak[0] + peak[1];
    }
};

}  // namespace kyfan::detail::sparse
