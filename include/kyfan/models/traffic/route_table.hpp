#pragma once

#include <kyfan/core/threads.hpp>
#include <kyfan/models/traffic/road_graph.hpp>
#include <kyfan/models/traffic/vehicle_classes.hpp>
#include <tuple>

namespace kyfan::detail {

/// Flows in the table are in cars: each vehicle counts by the weight of its class.
struct KnownRoute {
    std::vector<int> links;
    double flow = 0;
    double best_flow = 0;   ///< At the iterate with the least gap.
    bool is_cheap = false;  ///< The last search found it shortest, or as good as tied.
};

/// The routes found so far for one class between two nodes. Their flows lie on a simplex whose total is the demand.
struct NodePair {
    int vehicle_class;
    int origin;
    int destination;
    double demand;
    std::vector<KnownRoute> routes{};

    /// Adds to the flow on a route, which may be new.
    void add_flow(const std::vector<int>& links, double flow) {
        const auto found = std::ranges::find(routes, links, &KnownRoute::links);
        (found != routes.end() ? *found : routes.emplace_back(KnownRoute{links})).flow += flow;
    }
};

/// The graph of a network and the routes of all its trips.
class RouteTable {
public:
    RouteTable(const RoadNetwork& network, bool counts_money) : graph_(network), classes_(network, counts_money) {
        collect_pairs(network);
        orders_.resize(by_origin_.size());
    }

    [[nodiscard]] const RoadGraph& graph() const { return graph_; }
    [[nodiscard]] const VehicleClasses& classes() const { return classes_; }
    [[nodiscard]] std::vector<NodePair>& pairs() { return pairs_; }
    /// The pairs that share a class and an origin, and so a tree of shortest routes.
    [[nodiscard]] const std::vector<std::span<NodePair>>& by_origin() const { return by_origin_; }
    /// The time of a search from all origins, counted in readings of a link's cost.
    [[nodiscard]] Index search_work() const { return 8 * graph_.tails.size() * std::ssize(by_origin_); }

    struct Survey {
        double least_cost = 0;  ///< Of all trips, if each took its shortest route.
        double excess = 0;      ///< What they pay beyond that.

        [[nodiscard]] double relative_gap() const { return excess <= 0 ? 0 : excess / least_cost; }
    };

    /// Drops the unused routes that are dear, and adds each pair's shortest if it is new. A pair's first route gets
    /// its whole demand; a pair that cannot be joined is left with none.
    Survey add_shortest_routes(const Eigen::VectorXd& common_costs) {
        const Eigen::MatrixXd costs = classes_.costs(common_costs);
        std::vector<Survey> surveys(by_origin_.size());
        const int shares = shares_for(search_work());
        for_each_share(shares, shares, [&](const Share& share) {
            ShortestPaths tree(graph_);
            for (auto k = static_cast<std::size_t>(share.number); k < surveys.size();
                 k += static_cast<std::size_t>(shares)) {
                In<double> own_costs = costs.col(by_origin_[k].front().vehicle_class);
                tree.regrow_from(by_origin_[k].front().origin, own_costs, orders_[k]);
                Survey survey;
                for (NodePair& pair : by_origin_[k]) {
                    survey.least_cost += pair.demand * tree.distance(pair.destination);
                    survey.excess += update_routes(pair, tree, own_costs);
                }
                surveys[k] = survey;
            }
        });
        return std::accumulate(surveys.begin(), surveys.end(), Survey{}, [](Survey sum, const Survey& part) {
            return Survey{sum.least_cost + part.least_cost, sum.excess + part.excess};
        });
    }

    /// A column for each class.
    [[nodiscard]] Eigen::MatrixXd link_flows() const {
        Eigen::MatrixXd flows = Eigen::MatrixXd::Zero(graph_.tails.size(), classes_.count());
        for (const NodePair& pair : pairs_) {
            auto own_flows = flows.col(pair.vehicle_class);
            for (const KnownRoute& route : pair.routes) {
                if (const double flow = route.flow; flow > 0) {
                    for (const int link : route.links) {
                        own_flows[link] += flow;
                    }
                }
            }
        }
        return flows;
    }

    /// Summed in the order of the search, so that the shortest route costs exactly its distance.
    static double cost_of(const KnownRoute& route, In<double> costs) {
        double cost = 0;
        for (const int link : route.links) {
            cost += costs[link];
        }
        return cost;
    }

    /// From now on, a route that has lost its flow stays in the table.
    void keep_unused_routes() { keeps_unused_ = true; }

    void keep_as_best() {
        for (NodePair& pair : pairs_) {
            for (KnownRoute& route : pair.routes) {
                route.best_flow = route.flow;
            }
        }
    }

    /// The routes of the last `keep_as_best`, with their flows in vehicles. They leave the table.
    std::vector<Route> take_best_routes() {
        std::vector<Route> routes;
        routes.reserve(pairs_.size());
        for (NodePair& pair : pairs_) {
            for (KnownRoute& route : pair.routes) {
                if (route.best_flow > 0) {
                    routes.push_back({std::move(route.links),
                                      route.best_flow / classes_.weights()[pair.vehicle_class],
                                      pair.vehicle_class});
                }
            }
        }
        return routes;
    }

private:
    /// A route within this share of the shortest stays without flow. If it went, the next balance could move flow
    /// only one way across the tie, and the iterations would double.
    static constexpr double tie = 1e-6;

    void collect_pairs(const RoadNetwork& network) {
        pairs_.reserve(network.trips.size());
        for (const RoadNetwork::Trip& trip : network.trips) {
            if (!(trip.demand >= 0 && std::isfinite(trip.demand))) {
                reject("the demand from ", trip.origin, " to ", trip.destination, " is ", trip.demand,
                       ", but must be finite and at least 0");
            }
            if (trip.vehicle_class < 0 || trip.vehicle_class >= classes_.count()) {
                reject("the class of the trip from ", trip.origin, " to ", trip.destination, " is ",
                       trip.vehicle_class, ", but must be from 0 to ", classes_.count() - 1);
            }
            if (travels(trip)) {
                pairs_.push_back({trip.vehicle_class, graph_.node(trip.origin), graph_.node(trip.destination),
                                  trip.demand * classes_.weights()[trip.vehicle_class]});
            }
        }
        const auto before = [](const NodePair& a, const NodePair& b) {
            return std::tie(a.vehicle_class, a.origin) < std::tie(b.vehicle_class, b.origin);
        };
        if (!std::is_sorted(pairs_.begin(), pairs_.end(), before)) {
            std::stable_sort(pairs_.begin(), pairs_.end(), before);
        }
        for (auto first = pairs_.begin(); first != pairs_.end();) {
            const auto last = std::upper_bound(first, pairs_.end(), *first, before);
            by_origin_.emplace_back(std::exchange(first, last), last);
        }
    }

    /// Returns what the pair's travellers pay beyond its shortest route.
    double update_routes(NodePair& pair, ShortestPaths& tree, In<double> costs) const {
        const double shortest = tree.distance(pair.destination);
        double excess = 0;
        bool known = false;
        for (KnownRoute& route : pair.routes) {
            const double cost = cost_of(route, costs);
            excess += route.flow > 0 ? route.flow * (cost - shortest) : 0;
            known = known || cost <= shortest * (1 + 2 * epsilon<double>);
            route.is_cheap = cost <= shortest * (1 + tie);
        }
        std::erase_if(pair.routes, [&](const KnownRoute& route) {
            return route.flow == 0 && route.best_flow == 0 && !route.is_cheap && !keeps_unused_;
        });
        if (!known && std::isfinite(shortest)) {
            pair.routes.push_back({tree.path_to(pair.destination), pair.routes.empty() ? pair.demand : 0, 0, true});
        }
        return excess;
    }

    RoadGraph graph_;
    VehicleClasses classes_;
    std::vector<NodePair> pairs_;
    std::vector<std::span<NodePair>> by_origin_;
    std::vector<std::vector<int>> orders_;  // of the nodes, by their distance from each origin
    bool keeps_unused_ = false;
};

}  // namespace kyfan::detail
