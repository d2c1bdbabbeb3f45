#pragma once

#include <kyfan/linalg/sparse/lists.hpp>
#include <utility>

namespace kyfan::detail::sparse {

/// The neighbours of each node in the graph of A + Aᵀ. A node is its own neighbour if the diagonal is stored.
inline Lists<int> symmetric_graph(const Pattern& pattern) {
    const Lists<int> transposed = grouped<int>(pattern.size, [&](const auto& put) {
        pattern.for_each([&](int row, int column, int /*source*/) { put(row, column); });
    });
    Lists<int> graph;
    Table<int> seen_by(pattern.size, none);
    for (int node = 0; node < pattern.size; ++node) {
        for (const int other : transposed[node]) {
            seen_by[other] = node;
            graph.items.push_back(other);
        }
        for (int source = pattern.start[node]; source < pattern.start[node + 1]; ++source) {
            if (seen_by[pattern.rows[source]] != node) {
                graph.items.push_back(pattern.rows[source]);
            }
        }
        graph.close();
    }
    return graph;
}

/// The place of each node in a postorder of a forest whose parents come after their children. The largest subtree
/// goes first, so that at most log n ancestors of a node have a finished child.
inline Table<int> postorder(const Table<int>& parent) {
    const int n = parent.count();
    Table<int> size(n, 1);
    Table<int> largest(n, none);
    for (int node = 0; node < n; ++node) {
        if (const int above = parent[node]; above != none) {
            size[above] += size[node];
            if (largest[above] == none || size[node] > size[largest[above]]) {
                largest[above] = node;
            }
        }
    }
    // Each subtree takes the end of what is left of its parent's range, but the largest takes the beginning.
    Table<int> place(n);
    Table<int> free_end(n);
    int free_end_of_roots = n;
    for (int node = n - 1; node >= 0; --node) {
        const int above = parent[node];
        if (above != none && largest[above] == node) {
            place[node] = place[above] - size[above] + size[node];
        } else {
            int& end = above == none ? free_end_of_roots : free_end[above];
            place[node] = end - 1;
            end -= size[node];
        }
        free_end[node] = place[node];
    }
    return place;
}

/// The forest with each node moved to its place.
inline Table<int> renumbered(const Table<int>& parent, const Table<int>& place) {
    Table<int> result(parent.size());
    for (int node = 0; node < parent.count(); ++node) {
        result[place[node]] = parent[node] == none ? none : place[parent[node]];
    }
    return result;
}

/// An order of elimination with its elimination tree and the column counts of its factor, in time almost linear in
/// the entries of the matrix, however many the factor has. The tree is by Liu's method, and the counts are by that
/// of Gilbert, Ng and Peyton (1994). Steps are numbered in a postorder of the tree.
struct Elimination {
    Table<int> order;       ///< The variable of each step.
    Table<int> step;        ///< The step of each variable.
    Table<int> parent;      ///< The first later step that each step updates.
    Table<int> below;       ///< The entries under the diagonal in each step's column of the factor.
    double entries = 0;     ///< Those of one triangular factor, with its diagonal.
    double operations = 0;  ///< The multiply-adds of a symmetric factorisation.

    Elimination() = default;

    /// Takes an order with the same fill as the one proposed.
    Elimination(const Lists<int>& graph, const Table<int>& proposed) : step(inverse(proposed)) {
        const Table<int> tree = tree_of(graph, proposed);
        const Table<int> place = postorder(tree);
        parent = renumbered(tree, place);
        for (int variable = 0; variable < step.count(); ++variable) {
            step[variable] = place[step[variable]];
        }
        order = inverse(step);
        count_columns(graph);
    }

private:
    [[nodiscard]] Table<int> tree_of(const Lists<int>& graph, const Table<int>& proposed) const {
        Table<int> tree(step.size(), none);
        Table<int> shortcut(step.size(), none);
        for (int k = 0; k < step.count(); ++k) {
            for (const int variable : graph[proposed[k]]) {
                for (int node = step[variable]; node < k;) {
                    const int next = std::exchange(shortcut[node], k);
                    if (next == none) {
                        tree[node] = k;
                        break;
                    }
                    node = next;
                }
            }
        }
        return tree;
    }

    /// A row of the factor is a union of paths in the tree. Adding one where each path starts, and taking one off
    /// where it meets the one before, makes the count of a column the sum over its subtree.
    void count_columns(const Lists<int>& graph) {
        const int n = step.count();
        below = Table<int>(n);
        Table<int> latest_start(n, none);
        Table<int> shortcut(n, none);
        for (int k = 0; k < n; ++k) {
            for (const int variable : graph[order[k]]) {
                if (const int row = step[variable]; row > k) {
                    ++below[k];
                    if (const int earlier = std::exchange(latest_start[row], k); earlier != none) {
                        --below[unfinished_ancestor(shortcut, earlier)];
                    }
                }
            }
            // Row k ends at the diagonal.
            below[k] -= latest_start[k] == none ? 0 : 1;
            shortcut[k] = parent[k];
            if (parent[k] != none) {
                below[parent[k]] += below[k];
            }
            const double count = below[k];
            entries += count + 1;
            operations += count * (count + 1) / 2;
        }
    }

    static int unfinished_ancestor(Table<int>& shortcut, int node) {
        int top = node;
        while (shortcut[top] != none) {
            top = shortcut[top];
        }
        while (node != top) {
            node = std::exchange(shortcut[node], top);
        }
        return top;
    }
};

}  // namespace kyfan::detail::sparse
