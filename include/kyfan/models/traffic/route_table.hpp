#pragma once

#include <kyfan/core/road_network.hpp>
#include <kyfan/core/threads.hpp>
#include <kyfan/linalg/shortest_paths.hpp>
#include <tuple>

namespace kyfan {

/// One way from an origin to a destination.
struct Route {
    std::vector<int> links;  ///< Positions in `RoadNetwork::links`, in the order of travel.
    double flow = 0;
};

namespace detail {

/// The routes found so far between two nodes. Their flows lie on a simplex whose total is the demand.
struct NodePair {
    int origin;
    int destination;
    double demand;
    std::vector<Route> routes{};
};

/// The graph of a network and the routes of all its trips. Nodes are renumbered from 0 in the same order.
class RouteTable {
public:
    explicit RouteTable(const RoadNetwork& network) {
        number_nodes(network);
        Eigen::VectorXi tails(std::ssize(network.links));
        Eigen::VectorXi heads(tails.size());
        for (Index k = 0; const RoadNetwork::Link& link : network.links) {
            tails[k] = node(link.tail);
            heads[k++] = node(link.head);
        }
        graph_ = {static_cast<int>(labels_.size()), tails, heads, node(network.first_through_node)};
        collect_pairs(network);
    }

    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] std::vector<NodePair>& pairs() { return pairs_; }
    [[nodiscard]] const std::vector<std::span<NodePair>>& by_origin() const { return by_origin_; }
    [[nodiscard]] std::int64_t label(int node) const { return labels_[static_cast<std::size_t>(node)]; }

    struct Survey {
        double least_cost = 0;  ///< Of all trips, if each took its shortest route.
        double excess = 0;      ///< What they pay beyond that.

        [[nodiscard]] double relative_gap() const { return excess > 0 ? excess / least_cost : 0; }
    };

    /// Drops the unused routes, and adds each pair's shortest if it is new. A pair's first route gets its whole
    /// demand; a pair that cannot be joined is left with none.
    Survey add_shortest_routes(const Eigen::VectorXd& costs) {
        std::vector<Survey> surveys(by_origin_.size());
        const int shares = shares_for(8 * costs.size() * std::ssize(by_origin_));
        for_each_share(shares, shares, [&](const Share& share) {
            ShortestPaths tree(graph_);
            for (auto k = static_cast<std::size_t>(share.number); k < surveys.size();
                 k += static_cast<std::size_t>(shares)) {
                tree.grow_from(by_origin_[k].front().origin, costs);
                Survey survey;
                for (NodePair& pair : by_origin_[k]) {
                    survey.least_cost += pair.demand * tree.distance(pair.destination);
                    survey.excess += update_routes(pair, tree, costs);
                }
                surveys[k] = survey;
            }
        });
        return std::accumulate(surveys.begin(), surveys.end(), Survey{}, [](Survey sum, const Survey& part) {
            return Survey{sum.least_cost + part.least_cost, sum.excess + part.excess};
        });
    }

    [[nodiscard]] Eigen::VectorXd link_flows() const {
        Eigen::VectorXd flows = Eigen::VectorXd::Zero(graph_.tails.size());
        for (const NodePair& pair : pairs_) {
            for (const Route& route : pair.routes) {
                for (const int link : route.links) {
                    flows[link] += route.flow;
                }
            }
        }
        return flows;
    }

    /// Summed in the order of the search, so that the shortest route costs exactly its distance.
    static double cost_of(const Route& route, const Eigen::VectorXd& costs) {
        double cost = 0;
        for (const int link : route.links) {
            cost += costs[link];
        }
        return cost;
    }

    /// From now on, a route that has lost its flow stays in the table.
    void keep_unused_routes() { keeps_unused_ = true; }

private:
    /// The first node whose number is not below the label.
    [[nodiscard]] int node(std::int64_t label) const {
        return static_cast<int>(std::lower_bound(labels_.begin(), labels_.end(), label) - labels_.begin());
    }

    static bool travels(const RoadNetwork::Trip& trip) {
        return trip.demand > 0 && trip.origin != trip.destination;
    }

    void number_nodes(const RoadNetwork& network) {
        const auto sort_out = [&] {
            std::sort(labels_.begin(), labels_.end());
            labels_.erase(std::unique(labels_.begin(), labels_.end()), labels_.end());
        };
        for (const RoadNetwork::Link& link : network.links) {
            labels_.insert(labels_.end(), {link.tail, link.head});
        }
        sort_out();
        const auto linked = std::ssize(labels_);
        for (const RoadNetwork::Trip& trip : network.trips) {
            if (!(trip.demand >= 0 && std::isfinite(trip.demand))) {
                reject("the demand from ", trip.origin, " to ", trip.destination, " is ", trip.demand,
                       ", but must be finite and at least 0");
            }
            for (const std::int64_t end : {trip.origin, trip.destination}) {
                if (travels(trip) && !std::binary_search(labels_.begin(), labels_.begin() + linked, end)) {
                    labels_.push_back(end);
                }
            }
        }
        sort_out();
    }

    void collect_pairs(const RoadNetwork& network) {
        for (const RoadNetwork::Trip& trip : network.trips) {
            if (travels(trip)) {
                pairs_.push_back({node(trip.origin), node(trip.destination), trip.demand});
            }
        }
        const auto before = [](const NodePair& a, const NodePair& b) { return a.origin < b.origin; };
        if (!std::is_sorted(pairs_.begin(), pairs_.end(), before)) {
            std::stable_sort(pairs_.begin(), pairs_.end(), before);
        }
        for (auto first = pairs_.begin(); first != pairs_.end();) {
            const auto last = std::upper_bound(first, pairs_.end(), *first, before);
            by_origin_.emplace_back(std::exchange(first, last), last);
        }
    }

    /// Returns what the pair's travellers pay beyond its shortest route.
    double update_routes(NodePair& pair, ShortestPaths& tree, const Eigen::VectorXd& costs) const {
        const double shortest = tree.distance(pair.destination);
        std::erase_if(pair.routes, [&](const Route& route) { return route.flow == 0 && !keeps_unused_; });
        double excess = 0;
        bool known = false;
        for (const Route& route : pair.routes) {
            const double cost = cost_of(route, costs);
            excess += route.flow * (cost - shortest);
            known = known || cost <= shortest * (1 + 2 * epsilon<double>);
        }
        if (!known && std::isfinite(shortest)) {
            pair.routes.push_back({tree.path_to(pair.destination), pair.routes.empty() ? pair.demand : 0});
        }
        return excess;
    }

    std::vector<std::int64_t> labels_;
    Graph graph_;
    std::vector<NodePair> pairs_;
    std::vector<std::span<NodePair>> by_origin_;
    bool keeps_unused_ = false;
};

}  // namespace detail
}  // namespace kyfan
