#pragma once

#include <kyfan/core/road_network.hpp>
#include <kyfan/io/text_file.hpp>

// Routes in a file, from which a later assignment can start. docs/files.md gives the format. Every function throws
// `FileError`.

namespace kyfan {

/// Writes routes on this network, with all the digits of their flows. The file appears whole or not at all.
KYFAN_INLINE void write_routes(const std::filesystem::path& path, const RoadNetwork& network,
                               const std::vector<Route>& routes);

/// Reads routes, with their links as positions in this network. Links may have been added or removed since they
/// were written: a route over a link that is gone is left out, and `report` is told how many were.
KYFAN_INLINE std::vector<Route> read_routes(std::istream& in, const RoadNetwork& network,
                                            std::ostream* report = nullptr, std::string name = "routes");

/// The same from the file at this path.
inline std::vector<Route> read_routes(const std::filesystem::path& path, const RoadNetwork& network,
                                      std::ostream* report = nullptr) {
    std::ifstream file = detail::open_for_reading(path);
    return read_routes(file, network, report, path.string());
}

}  // namespace kyfan

#ifndef KYFAN_COMPILED
#include <kyfan/io/route_file_bodies.hpp>
#endif
