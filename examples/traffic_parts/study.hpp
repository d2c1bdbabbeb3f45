#pragma once

// What the options of the traffic program add to a network, and the table of links that it writes.

#include <kyfan/io/matrix_file.hpp>
#include <kyfan/io/tntp.hpp>
#include <kyfan/models/traffic/result.hpp>

namespace example {

inline double number_in(const std::string& text, const std::string& name) {
    const std::optional<double> number = kyfan::detail::parse_real<double>(text);
    if (!number) {
        throw std::invalid_argument(name + " is '" + text + "', but must be a number");
    }
    return *number;
}

/// The positions of all links between these nodes. `source` says where the nodes were named.
inline std::vector<int> links_between(const kyfan::RoadNetwork& network, double tail, double head,
                                      const std::string& source) {
    std::vector<int> found;
    for (int position = 0; const kyfan::RoadNetwork::Link& link : network.links) {
        if (static_cast<double>(link.tail) == tail && static_cast<double>(link.head) == head) {
            found.push_back(position);
        }
        ++position;
    }
    if (found.empty()) {
        throw std::invalid_argument(
            kyfan::detail::join(source, ": the network has no link from ", tail, " to ", head));
    }
    return found;
}

/// `values` are TRIPS VALUE_OF_TIME WEIGHT [FORBIDDEN]. The trips that the network came with are class 0.
inline void add_class(kyfan::RoadNetwork& network, const std::string& net, const std::vector<std::string>& values,
                      const kyfan::ReadOptions& reading) {
    kyfan::RoadNetwork::VehicleClass vehicles{number_in(values[1], "--class: the value of time"),
                                              number_in(values[2], "--class: the weight")};
    if (values.size() > 3) {
        const Eigen::MatrixXd ends = kyfan::read_matrix(values[3], reading);
        if (ends.cols() != 2) {
            throw kyfan::FileError(values[3] + ": expected two columns, with the tail and the head of each link");
        }
        for (const auto& link : ends.rowwise()) {
            std::ranges::copy(links_between(network, link[0], link[1], values[3]),
                              std::back_inserter(vehicles.forbidden_links));
        }
    }
    network.classes.resize(std::max<std::size_t>(network.classes.size(), 1));
    for (kyfan::RoadNetwork::Trip trip : kyfan::read_tntp(net, values[0]).trips) {
        trip.vehicle_class = static_cast<int>(network.classes.size());
        network.trips.push_back(trip);
    }
    network.classes.push_back(std::move(vehicles));
}

inline void add_background(kyfan::RoadNetwork& network, const std::string& file) {
    const Eigen::VectorXd flows = kyfan::read_tntp_flows(file, network);
    for (Eigen::Index k = 0; kyfan::RoadNetwork::Link & link : network.links) {
        link.background = flows[k++];
    }
}

inline void write_links(const std::string& file, const kyfan::TrafficResult& result) {
    using kyfan::detail::to_text;
    const bool has_tolls = result.tolls.size() > 0;
    kyfan::detail::write_whole_file(file, [&](std::ostream& out) {
        out << "tail,head,flow,cost" << (has_tolls ? ",toll" : "");
        for (Eigen::Index k = 0; k < result.class_flows.cols(); ++k) {
            out << ",class_" << k;
        }
        for (Eigen::Index link = 0; const auto& [tail, head] : result.link_ends) {
            out << '\n'
                << tail << ',' << head << ',' << to_text(result.x[link]) << ',' << to_text(result.costs[link])
                << (has_tolls ? ',' + to_text(result.tolls[link]) : "");
            for (const double vehicles : result.class_flows.row(link++)) {
                out << ',' << to_text(vehicles);
            }
        }
        out << '\n';
    });
}

}  // namespace example
