#pragma once

#include <kyfan/models/traffic/route_table.hpp>

namespace kyfan::detail {

/// Says why some pairs have no route at these costs, by lifting one kind of obstacle at a time.
inline std::string_view explain_stranding(RouteTable& table, const Eigen::VectorXd& common_costs) {
    const auto count_stranded = [&](const Graph& graph, const Eigen::MatrixXd& costs) {
        ShortestPaths tree(graph);
        std::int64_t count = 0;
        for (const std::span<NodePair> pairs : table.by_origin()) {
            tree.grow_from(pairs.front().origin, costs.col(pairs.front().vehicle_class));
            count += std::ranges::count_if(
                pairs, [&](const NodePair& pair) { return std::isinf(tree.distance(pair.destination)); });
        }
        return count;
    };
    const VehicleClasses& classes = table.classes();
    const Eigen::MatrixXd costs = classes.costs(common_costs);
    const Eigen::MatrixXd opened = classes.surcharges().cwiseMax(0);
    const std::int64_t if_opened = count_stranded(table.graph(), opened);
    if (if_opened == 0) {
        return "Closed links leave some trips without a route: open one, or remove those trips.";
    }
    if (if_opened < count_stranded(table.graph(), costs)) {
        return "Closed links leave some trips without a route, and others would have none with all links open: "
               "look also for missing and forbidden links, and check the first through node.";
    }
    const Eigen::MatrixXd free = Eigen::MatrixXd::Zero(costs.rows(), costs.cols());
    if (count_stranded(table.graph(), free) == 0) {
        return "Some trips have no route, even with all links open: links that they need are forbidden to their "
               "class.";
    }
    Graph without_zones = table.graph();
    without_zones.first_through_node = 0;
    if (count_stranded(without_zones, free) == 0) {
        return "Some trips have no route, even with all links open: they would pass through a zone, so check the "
               "first through node.";
    }
    return "Some trips have no route, even with all links open: look for missing links.";
}

}  // namespace kyfan::detail
