#pragma once

#include <kyfan/models/traffic.hpp>
#include <kyfan/models/traffic/road_graph.hpp>
#include <map>
#include <set>

namespace kyfan {

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else compiled once
KYFAN_INLINE std::vector<ZonePair> zone_costs(const RoadNetwork& network, const TrafficResult& result) {
    if (result.link_ends != detail::link_ends_of(network) ||
        result.class_costs.rows() != std::ssize(network.links)) {
        detail::reject("zone_costs: the result is not from this network, since their links differ");
    }
    const detail::RoadGraph graph(network);
    std::set<int> zones;
    for (int node = graph.node(1); node < graph.nodes() && graph.label(node) <= network.zones; ++node) {
        zones.insert(node);
    }
    for (const RoadNetwork::Trip& trip : network.trips) {
        for (const std::int64_t end : {trip.origin, trip.destination}) {
            if (const int node = graph.node(end); node < graph.nodes() && graph.label(node) == end) {
                zones.insert(node);
            }
        }
    }
    std::vector<ZonePair> costs;
    detail::ShortestPaths tree(graph);
    for (int vehicle_class = 0; vehicle_class < result.class_costs.cols(); ++vehicle_class) {
        for (const int origin : zones) {
            tree.grow_from(origin, result.class_costs.col(vehicle_class));
            for (const int destination : zones) {
                costs.push_back(
                    {graph.label(origin), graph.label(destination), vehicle_class, tree.distance(destination)});
            }
        }
    }
    return costs;
}

KYFAN_INLINE std::vector<ZonePair> trips_using(const TrafficResult& result, int link) {
    if (link < 0 || link >= std::ssize(result.link_ends)) {
        detail::reject("trips_using: there is no link ", link, " among the ", result.link_ends.size(),
                       ", which count from 0");
    }
    const auto ends = [&](int position) { return result.link_ends.at(static_cast<std::size_t>(position)); };
    std::map<std::tuple<int, std::int64_t, std::int64_t>, double> sums;
    for (const Route& route : result.routes) {
        if (std::ranges::find(route.links, link) != route.links.end()) {
            sums[{route.vehicle_class, ends(route.links.front()).first, ends(route.links.back()).second}] +=
                route.flow;
        }
    }
    std::vector<ZonePair> trips;
    for (const auto& [pair, vehicles] : sums) {
        trips.push_back({std::get<1>(pair), std::get<2>(pair), std::get<0>(pair), vehicles});
    }
    return trips;
}
// NOLINTEND(misc-definitions-in-headers)

}  // namespace kyfan
