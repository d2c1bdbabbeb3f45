#pragma once

#include <kyfan/core/road_network.hpp>
#include <kyfan/io/text_file.hpp>

// The text format of the Transportation Networks for Research collection. Every function throws `FileError`.

namespace kyfan {

/// Reads the links and the trips. Trips with no demand are left out.
KYFAN_INLINE RoadNetwork read_tntp(std::istream& net, std::istream& trips, std::string net_name = "network",
                                   std::string trips_name = "trips");

/// The same from the files at these paths.
inline RoadNetwork read_tntp(const std::filesystem::path& net, const std::filesystem::path& trips) {
    std::ifstream net_file = detail::open_for_reading(net);
    std::ifstream trips_file = detail::open_for_reading(trips);
    return read_tntp(net_file, trips_file, net.string(), trips.string());
}

/// Writes the links and the trips. The format numbers nodes from 1, and has neither classes nor background flow.
/// Each file appears whole or not at all.
KYFAN_INLINE void write_tntp(const std::filesystem::path& net, const std::filesystem::path& trips,
                             const RoadNetwork& network);

/// Writes a heading, and then the tail, head, flow and cost of each link. The file appears whole or not at all.
KYFAN_INLINE void write_tntp_flows(const std::filesystem::path& path, const RoadNetwork& network,
                                   const Eigen::VectorXd& flows, const Eigen::VectorXd& costs);

/// The flows of such a file, which must list the links of the network in their order.
KYFAN_INLINE Eigen::VectorXd read_tntp_flows(std::istream& in, const RoadNetwork& network,
                                             std::string name = "flows");

/// The same from the file at this path.
inline Eigen::VectorXd read_tntp_flows(const std::filesystem::path& path, const RoadNetwork& network) {
    std::ifstream file = detail::open_for_reading(path);
    return read_tntp_flows(file, network, path.string());
}

}  // namespace kyfan

#ifndef KYFAN_COMPILED
#include <kyfan/io/tntp_bodies.hpp>
#endif
