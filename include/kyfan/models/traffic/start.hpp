#pragma once

#include <kyfan/models/traffic/request.hpp>
#include <kyfan/models/traffic/route_table.hpp>

namespace kyfan::detail {

/// Routes to start from, on a network whose trips and links may have changed since they were found.
class EarlierRoutes {
public:
    EarlierRoutes(const RoadNetwork& network, const GivenRoutes& given)
        : EarlierRoutes(network, given.routes, given.ends.empty() ? link_ends_of(network) : given.ends) {}

    /// Gives each pair those of its routes that are still open at these costs, with its demand shared as their
    /// flows were. A pair may be left with none.
    void load_into(RouteTable& table, const Eigen::VectorXd& common_costs) const {
        if (routes_.empty()) {
            return;
        }
        const RoadGraph& graph = table.graph();
        const Eigen::MatrixXd costs = table.classes().costs(common_costs);
        const std::vector<Entry> entries = sorted_entries(graph);
        Eigen::Array<bool, Eigen::Dynamic, 1> visited = Eigen::Array<bool, Eigen::Dynamic, 1>::Zero(graph.nodes());
        // So that no sum of them overflows.
        const double largest_flow = std::numeric_limits<double>::max() / static_cast<double>(2 * routes_.size());
        std::vector<int> links;
        for (const std::span<NodePair> pairs : table.by_origin()) {
            const auto from_origin = std::ranges::equal_range(
                entries, std::pair(pairs.front().vehicle_class, pairs.front().origin), {}, &Entry::source);
            for (NodePair& pair : pairs) {
                double total = 0;
                for (const Entry& entry :
                     std::ranges::equal_range(from_origin, pair.destination, {}, &Entry::destination)) {
                    links.resize(entry.route->links.size());
                    std::ranges::transform(entry.route->links, links.begin(), [&](int link) { return now(link); });
                    if (is_open(graph, costs.col(pair.vehicle_class), links, visited)) {
                        const double flow = std::min(entry.route->flow, largest_flow);
                        pair.add_flow(links, flow);
                        total += flow;
                    }
                }
                for (KnownRoute& route : pair.routes) {
                    route.flow = route.flow / total * pair.demand;
                }
            }
        }
    }

private:
    struct Entry {
        std::pair<int, int> source;  // the class and the origin
        int destination;
        const Route* route;
    };

    EarlierRoutes(const RoadNetwork& network, std::span<const Route> routes, const LinkEnds& ends)
        : routes_(routes),
          positions_(routes.empty() ? std::vector<int>() : match_links(ends, link_ends_of(network))) {
        for (std::size_t k = 0; k < routes.size(); ++k) {
            if (const std::string fault = fault_of(routes[k], ends); !fault.empty()) {
                reject("route ", k, " of the start: ", fault,
                       "; if links were added or removed, start from the whole result");
            }
        }
    }

    [[nodiscard]] int now(int link) const { return positions_[static_cast<std::size_t>(link)]; }

    [[nodiscard]] std::vector<Entry> sorted_entries(const Graph& graph) const {
        std::vector<Entry> entries;
        entries.reserve(routes_.size());
        for (const Route& route : routes_) {
            const int first = now(route.links.front());
            const int last = now(route.links.back());
            if (route.flow > 0 && first >= 0 && last >= 0) {
                entries.push_back({{route.vehicle_class, graph.tails[first]}, graph.heads[last], &route});
            }
        }
        const auto key = [](const Entry& entry) { return std::pair(entry.source, entry.destination); };
        if (!std::ranges::is_sorted(entries, {}, key)) {
            std::ranges::stable_sort(entries, {}, key);
        }
        return entries;
    }

    /// Whether a search could have found this route. `visited` is all false, before and after.
    static bool is_open(const Graph& graph, In<double> costs, const std::vector<int>& links, auto& visited) {
        const int destination = graph.heads[links.back()];
        const auto stop = std::ranges::find_if(links, [&](const int& link) {
            return link < 0 || std::isinf(costs[link]) || graph.tails[link] == destination ||
                   (&link != links.data() && graph.tails[link] < graph.first_through_node) ||
                   std::exchange(visited[graph.tails[link]], true);
        });
        std::for_each(links.begin(), stop, [&](int link) { visited[graph.tails[link]] = false; });
        return stop == links.end();
    }

    std::span<const Route> routes_;
    std::vector<int> positions_;  // of each of their links, in the present network
};

}  // namespace kyfan::detail
