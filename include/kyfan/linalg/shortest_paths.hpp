#pragma once

#include <algorithm>
#include <kyfan/core/types.hpp>
#include <numeric>
#include <span>
#include <vector>

namespace kyfan::detail {

/// Arcs between the nodes 0, …, nodes − 1, grouped by their tails.
struct Graph {
    Eigen::VectorXi tails, heads;
    Eigen::VectorXi first_out;  ///< Of each node, in `out`.
    Eigen::VectorXi out;
    int first_through_node = 0;  ///< A lower node may only begin or end a path.

    Graph() = default;
    Graph(int nodes, Eigen::VectorXi arc_tails, Eigen::VectorXi arc_heads, int first_through)
        : tails(std::move(arc_tails)),
          heads(std::move(arc_heads)),
          first_out(Eigen::VectorXi::Zero(nodes + 1)),
          out(tails.size()),
          first_through_node(first_through) {
        for (const int tail : tails) {
            ++first_out[tail];
        }
        std::partial_sum(first_out.begin(), first_out.end(), first_out.begin());
        for (auto arc = static_cast<int>(tails.size()) - 1; arc >= 0; --arc) {
            out[--first_out[tails[arc]]] = arc;
        }
    }

    [[nodiscard]] Index nodes() const { return first_out.size() - 1; }
};

/// Dijkstra's method, for lengths that are not negative. An infinite length closes its arc.
class ShortestPaths {
public:
    explicit ShortestPaths(const Graph& graph)
        : graph_(&graph), distance_(graph.nodes()), last_arc_(graph.nodes()), is_due_(graph.nodes()) {}

    void grow_from(int origin, In<double> lengths) { grow_from(origin, lengths, {}); }

    /// For lengths that change little from one call to the next. `order` is kept for this origin between the calls,
    /// and is empty at the first. One pass through the nodes in that order finds most distances without the heap.
    void regrow_from(int origin, In<double> lengths, std::vector<int>& order) {
        grow_from(origin, lengths, order);
        if (order.empty()) {
            order = settled_;
        } else if (settled_.size() > order.size() / stale_share) {
            std::ranges::sort(order, {}, [&](int node) { return std::pair(distance_[node], node); });
        }
    }

    /// Infinite if there is no path.
    [[nodiscard]] double distance(int node) const { return distance_[node]; }
    /// Negative at the origin.
    [[nodiscard]] int last_arc(int node) const { return last_arc_[node]; }
    /// After `grow_from`, the nodes that can be reached, each after those on its path.
    [[nodiscard]] const std::vector<int>& reached() const { return settled_; }

    /// The arcs from the origin to a node that can be reached.
    [[nodiscard]] std::vector<int> path_to(int node) {
        backwards_.clear();
        for (int arc = last_arc_[node]; arc >= 0; arc = last_arc_[graph_->tails[arc]]) {
            backwards_.push_back(arc);
        }
        return {backwards_.rbegin(), backwards_.rend()};
    }

private:
    struct Label {
        double distance;
        int node;
        bool operator<(const Label& other) const { return distance > other.distance; }  // the nearest on top
    };

    /// The order is sorted anew once one node in this many has needed the heap.
    static constexpr std::size_t stale_share = 8;

    void grow_from(int origin, In<double> lengths, std::span<const int> order) {
        distance_.setConstant(infinity<double>);
        distance_[origin] = 0;
        last_arc_[origin] = -1;
        is_due_.setZero();
        is_due_(order) = true;
        is_due_[origin] = false;
        settled_.assign(1, origin);
        scan(origin, lengths);
        for (const int node : order) {
            if (std::exchange(is_due_[node], false) && node >= graph_->first_through_node) {
                scan(node, lengths);
            }
        }
        while (!heap_.empty()) {
            std::pop_heap(heap_.begin(), heap_.end());
            const auto [distance, node] = heap_.back();
            heap_.pop_back();
            if (distance == distance_[node]) {  // otherwise a shorter path has overtaken this entry
                settled_.push_back(node);
                if (node >= graph_->first_through_node) {
                    scan(node, lengths);
                }
            }
        }
    }

    void scan(int node, In<double> lengths) {
        const double reached = distance_[node];
        for (int k = graph_->first_out[node]; k < graph_->first_out[node + 1]; ++k) {
            const int arc = graph_->out[k];
            const int head = graph_->heads[arc];
            const double distance = reached + lengths[arc];
            if (distance < distance_[head]) {
                distance_[head] = distance;
                last_arc_[head] = arc;
                if (!is_due_[head]) {
                    heap_.push_back({distance, head});
                    std::push_heap(heap_.begin(), heap_.end());
                }
            }
        }
    }

    const Graph* graph_;
    Eigen::VectorXd distance_;
    Eigen::VectorXi last_arc_;
    Eigen::Array<bool, Eigen::Dynamic, 1> is_due_;  // the pass in order has yet to come to it
    std::vector<Label> heap_;
    std::vector<int> settled_, backwards_;
};

}  // namespace kyfan::detail
