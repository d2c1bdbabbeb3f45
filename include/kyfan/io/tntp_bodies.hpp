#pragma once

#include <kyfan/io/tntp.hpp>
#include <kyfan/io/tntp_reader.hpp>
#include <kyfan/io/whole_file.hpp>

namespace kyfan {

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else compiled once
KYFAN_INLINE RoadNetwork read_tntp(std::istream& net, std::istream& trips, std::string net_name,
                                   std::string trips_name) {
    detail::TntpReader reader;
    detail::TextLines net_lines(net, std::move(net_name));
    reader.read_links(net_lines);
    detail::TextLines trip_lines(trips, std::move(trips_name));
    reader.read_trips(trip_lines);
    return std::move(reader).network();
}

KYFAN_INLINE void write_tntp(const std::filesystem::path& net, const std::filesystem::path& trips,
                             const RoadNetwork& network) {
    using detail::to_text;
    if (!network.classes.empty() ||
        std::ranges::any_of(network.trips, [](const RoadNetwork::Trip& trip) { return trip.vehicle_class != 0; }) ||
        std::ranges::any_of(network.links, [](const RoadNetwork::Link& link) { return link.background != 0; })) {
        throw FileError(net.string() +
                        ": cannot write classes of vehicle or background flow: the format has neither");
    }
    std::int64_t zones = std::clamp<std::int64_t>(network.zones, 0, detail::highest_node_number);
    std::int64_t nodes = 0;
    double total = 0;
    const auto note = [&](std::int64_t& highest, std::int64_t from, std::int64_t to) {
        if (std::min(from, to) < 1 || std::max(from, to) > detail::highest_node_number) {
            throw FileError(detail::join(net.string(), ": cannot write the nodes ", from, " and ", to,
                                         ": the format numbers them from 1 to ", detail::highest_node_number));
        }
        highest = std::max({highest, from, to});
    };
    for (const RoadNetwork::Trip& trip : network.trips) {
        note(zones, trip.origin, trip.destination);
        total += trip.demand;
    }
    for (const RoadNetwork::Link& link : network.links) {
        note(nodes, link.tail, link.head);
    }
    detail::write_whole_file(net, [&](std::ostream& out) {
        out << "<NUMBER OF ZONES> " << to_text(zones) << "\n<NUMBER OF NODES> " << to_text(std::max(zones, nodes))
            << "\n<FIRST THRU NODE> " << to_text(std::max<std::int64_t>(network.first_through_node, 1))
            << "\n<NUMBER OF LINKS> " << to_text(network.links.size()) << "\n<TOLL FACTOR> "
            << to_text(network.toll_factor) << "\n<DISTANCE FACTOR> " << to_text(network.distance_factor)
            << "\n<END OF METADATA>\n\n"
               "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n";
        for (const RoadNetwork::Link& link : network.links) {
            out << '\t' << to_text(link.tail) << '\t' << to_text(link.head);
            for (const double value :
                 {link.capacity, link.length, link.free_flow_time, link.congestion, link.power, 0.0, link.toll}) {
                out << '\t' << to_text(value);
            }
            out << "\t1\t;\n";
        }
    });
    detail::write_whole_file(trips, [&](std::ostream& out) {
        out << "<NUMBER OF ZONES> " << to_text(zones) << "\n<TOTAL OD FLOW> " << to_text(total)
            << "\n<END OF METADATA>\n";
        std::int64_t origin = 0;
        for (const RoadNetwork::Trip& trip : network.trips) {
            if (std::exchange(origin, trip.origin) != trip.origin) {
                out << "\nOrigin " << to_text(origin) << '\n';
            }
            out << '\t' << to_text(trip.destination) << " : " << to_text(trip.demand) << ";\n";
        }
    });
}

KYFAN_INLINE void write_tntp_flows(const std::filesystem::path& path, const RoadNetwork& network,
                                   const Eigen::VectorXd& flows, const Eigen::VectorXd& costs) {
    using detail::to_text;
    detail::require_size("write_tntp_flows: flows", flows.size(), "the number of links", std::ssize(network.links));
    detail::require_size("write_tntp_flows: costs", costs.size(), "the number of links", flows.size());
    detail::write_whole_file(path, [&](std::ostream& out) {
        out << "From\tTo\tVolume\tCost\n";
        for (Index k = 0; const RoadNetwork::Link& link : network.links) {
            out << to_text(link.tail) << '\t' << to_text(link.head) << '\t' << to_text(flows[k]) << '\t'
                << to_text(costs[k]) << '\n';
            ++k;
        }
    });
}

KYFAN_INLINE Eigen::VectorXd read_tntp_flows(std::istream& in, const RoadNetwork& network, std::string name) {
    detail::TextLines lines(in, std::move(name));
    return detail::read_link_flows(lines, network);
}
// NOLINTEND(misc-definitions-in-headers)

}  // namespace kyfan
