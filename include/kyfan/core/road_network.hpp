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
    ///     free_flow_time·(1 + congestion·(v/capacity)^power) + toll_factor·toll + distance_factor·length.
    struct Link {
        std::int64_t tail = 0;
        std::int64_t head = 0;
        double free_flow_time = 0;  ///< Infinite for a closed road.
        double capacity = 1;
        double congestion = 0.15;  ///< B.
        double power = 4;
        double length = 0;
        double toll = 0;
    };

    struct Trip {
        std::int64_t origin = 0;
        std::int64_t destination = 0;
        double demand = 0;
    };

    std::vector<Link> links{};
    std::vector<Trip> trips{};
    std::int64_t first_through_node = 0;  ///< A node with a lower number may only begin or end a route.
    double toll_factor = 0;
    double distance_factor = 0;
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
    for (const auto& [name, value] : {std::pair("B", link.congestion), std::pair("the power", link.power),
                                      std::pair("the length", link.length)}) {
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
