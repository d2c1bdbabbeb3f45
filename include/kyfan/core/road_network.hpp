#pragma once

#include <cmath>
#include <cstdint>
#include <kyfan/core/errors.hpp>
#include <vector>

namespace kyfan {

/// Roads and the demand for them. Nodes are known by any numbers, and need no declaration.
struct RoadNetwork {
    /// A one-way road. At the flow v it costs
    ///
    ///     free_flow_time·(1 + congestion·((v + background)/capacity)^power)
    ///         + (toll_factor·toll + distance_factor·length)/value_of_time.
    struct Link {
        std::int64_t tail = 0;      ///< The node that it leaves.
        std::int64_t head = 0;      ///< The node that it enters.
        double free_flow_time = 0;  ///< Infinite for a closed road.
        double capacity = 1;        ///< In the units of the demand. It scales the delay, and is no bound.
        double congestion = 0.15;   ///< B.
        double power = 4;           ///< At least 0.
        double length = 0;          ///< It counts only with a `distance_factor`.
        double toll = 0;            ///< It counts only with a `toll_factor`.
        double background = 0;      ///< Flow that is there whatever the costs, such as buses on fixed lines.
    };

    /// Travellers who choose their own route. Entries for the same nodes and class add up.
    struct Trip {
        std::int64_t origin = 0;       ///< The node where they set out.
        std::int64_t destination = 0;  ///< If it is the origin, they use no link.
        double demand = 0;             ///< In vehicles.
        int vehicle_class = 0;         ///< A position in `classes`.
    };

    /// Vehicles that pay and congest alike.
    struct VehicleClass {
        double value_of_time = 1;            ///< Tolls and lengths are divided by it.
        double weight = 1;                   ///< The flow of one vehicle, in cars.
        std::vector<int> forbidden_links{};  ///< Positions in `links`.
    };

    std::vector<Link> links{};            ///< Several may join the same nodes.
    std::vector<Trip> trips{};            ///< Of all classes, in any order.
    std::int64_t first_through_node = 0;  ///< A node with a lower number may only begin or end a route.
    double toll_factor = 0;               ///< The time that a unit of toll is worth.
    double distance_factor = 0;           ///< The time that a unit of length is worth.
    std::vector<VehicleClass> classes{};  ///< If there are none, all trips are of one, with the default values.
    std::int64_t zones = 0;               ///< The nodes from 1 to this are zones, even without trips.
};

/// One way from an origin to a destination.
struct Route {
    std::vector<int> links;  ///< Positions in `RoadNetwork::links`, in the order of travel.
    double flow = 0;         ///< In vehicles.
    int vehicle_class = 0;   ///< A position in `RoadNetwork::classes`.
};

/// A cost or a number of trips, from one zone to another.
struct ZonePair {
    std::int64_t origin = 0;       ///< A node's number.
    std::int64_t destination = 0;  ///< A node's number.
    int vehicle_class = 0;         ///< A position in `RoadNetwork::classes`.
    double value = 0;              ///< The cost, or the vehicles.
};

namespace detail {

/// What is wrong with a link; empty if nothing is.
inline std::string fault_of(const RoadNetwork::Link& link) {
    const auto fault = [](std::string_view name, double value, std::string_view allowed) {
        return join(name, " is ", value, ", but must be ", allowed);
    };
    if (!(link.free_flow_time >= 0)) {
        return fault("the free-flow time", link.free_flow_time, "at least 0");
    }
    for (const auto& [name, value] :
         {std::pair("B", link.congestion), std::pair("the power", link.power), std::pair("the length", link.length),
          std::pair("the background flow", link.background)}) {
        if (!(value >= 0 && std::isfinite(value))) {
            return fault(name, value, "finite and at least 0");
        }
    }
    if (!std::isfinite(link.toll)) {
        return fault("the toll", link.toll, "finite");
    }
    const double weight = link.free_flow_time * link.congestion * link.power;
    if (!(link.capacity > 0 || (link.capacity == 0 && !(weight > 0 && std::isfinite(weight))))) {
        return fault("the capacity", link.capacity, "positive");
    }
    return {};
}

}  // namespace detail
}  // namespace kyfan
