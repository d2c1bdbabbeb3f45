#pragma once

#include <kyfan/linalg/sparse/elimination.hpp>

namespace kyfan::detail::sparse {

/// Groups of steps that are eliminated together in one dense front, numbered in a postorder of their tree.
struct Supernodes {
    Table<int> of_step;
    Table<int> parent;
};

/// Relaxed amalgamation, after Ashcraft and Grimes (1989), in linear time. A front joins its parent or a sibling
/// when the work on the zeros that this stores is less than the work of assembling it.
class Amalgamation {
public:
    explicit Amalgamation(const Elimination& elimination)
        : parent_(elimination.parent),
          below_(elimination.below),
          pivots_(parent_.size(), 1),
          host_(parent_.size(), none) {
        join_without_fill();
        const Lists<int> children = children_by_falling_size();
        for (int node = 0; node < parent_.count(); ++node) {
            join_children(node, children[node]);
        }
    }

    [[nodiscard]] Supernodes supernodes() {
        const int n = parent_.count();
        // A front may have joined an earlier sibling, so only its last step is sure to follow those of its
        // children.
        Table<int> last(n);
        for (int node = 0; node < n; ++node) {
            last[leader(node)] = node;
        }
        Table<int> label(n);
        int count = 0;
        for (int node = 0; node < n; ++node) {
            if (last[leader(node)] == node) {
                label[leader(node)] = count++;
            }
        }
        Table<int> tree(count);
        for (int node = 0; node < n; ++node) {
            if (host_[node] == none) {
                tree[label[node]] = parent_[node] == none ? none : label[leader(parent_[node])];
            }
        }
        const Table<int> place = postorder(tree);
        Supernodes result{Table<int>(n), renumbered(tree, place)};
        for (int node = 0; node < n; ++node) {
            result.of_step[node] = place[label[leader(node)]];
        }
        return result;
    }

private:
    // Costs are in multiply-adds of a dense product.
    /// An entry of a contribution block is cleared, loaded and scattered.
    static constexpr double assembly_cost = 6;
    /// An entry of the factor is scaled and stored, and every solve reads it twice.
    static constexpr double storage_cost = 12;
    /// The short loops of any front, however small, end in mispredicted branches.
    static constexpr double front_cost = 200;

    /// The cost of eliminating so many pivots above so many other rows.
    static double elimination_cost(double pivots, double below) {
        const double size = pivots + below;
        return (size * size * size - below * below * below) / 6 + storage_cost * pivots * (below + pivots / 2);
    }

    static double cost(double pivots, double below) {
        return elimination_cost(pivots, below) + assembly_cost * below * below / 2 + front_cost;
    }

    /// The step that stands for the front which this one has joined.
    int leader(int node) {
        int top = node;
        while (host_[top] != none) {
            top = host_[top];
        }
        while (node != top) {
            node = std::exchange(host_[node], top);
        }
        return top;
    }

    void join(int node, int host) {
        host_[node] = host;
        pivots_[host] += pivots_[node];
    }

    /// Joins the fronts if one with `below` rows under all their pivots is cheaper than the two.
    bool join_if_cheaper(int node, int host, int below) {
        if (cost(pivots_[node] + pivots_[host], below) >
            cost(pivots_[node], below_[node]) + cost(pivots_[host], below_[host])) {
            return false;
        }
        join(node, host);
        below_[host] = below;
        return true;
    }

    void join_without_fill() {
        for (int node = 0; node < parent_.count(); ++node) {
            const int above = parent_[node];
            if (above != none && pivots_[above] == 1 && below_[node] == below_[above] + 1) {
                join(node, above);
            }
        }
    }

    /// The children with most rows bring fewest zeros, so they have the first claim on their parent.
    Lists<int> children_by_falling_size() {
        const int n = parent_.count();
        const Lists<int> by_size = indices_by_key(below_, n);
        return grouped<int>(n, [&](const auto& put) {
            for (int k = n - 1; k >= 0; --k) {
                const int node = by_size.items[k];
                if (host_[node] == none && parent_[node] != none) {
                    put(leader(parent_[node]), node);
                }
            }
        });
    }

    /// Many thin children of one front, such as the buyers of a market, make a product of higher rank together.
    /// Their rows are all in that front, which bounds the size of their union.
    void join_children(int node, std::span<const int> children) {
        const int size = pivots_[node] + below_[node];
        int sibling = none;
        for (const int child : children) {
            if (!join_if_cheaper(child, node, below_[node]) &&
                (sibling == none || !join_if_cheaper(child, sibling, size))) {
                sibling = child;
            }
        }
    }

    Table<int> parent_;
    Table<int> below_;
    Table<int> pivots_;
    Table<int> host_;
};

}  // namespace kyfan::detail::sparse
