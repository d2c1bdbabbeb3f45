#pragma once

#include <kyfan/core/road_network.hpp>
#include <kyfan/linalg/shortest_paths.hpp>

namespace kyfan::detail {

inline bool travels(const RoadNetwork::Trip& trip) { return trip.demand > 0 && trip.origin != trip.destination; }

/// The graph of a network. Its nodes are those of the links and the trips, renumbered from 0 in the same order.
class RoadGraph : public Graph {
public:
    explicit RoadGraph(const RoadNetwork& network) {
        number_nodes(network);
        Eigen::VectorXi from(std::ssize(network.links));
        Eigen::VectorXi to(from.size());
        for (Index k = 0; const RoadNetwork::Link& link : network.links) {
            from[k] = node(link.tail);
            to[k++] = node(link.head);
        }
        Graph::operator=({static_cast<int>(labels_.size()), from, to, node(network.first_through_node)});
    }

    [[nodiscard]] std::int64_t label(int node) const { return labels_[static_cast<std::size_t>(node)]; }

    /// The first node whose number is not below the label.
    [[nodiscard]] int node(std::int64_t label) const {
        return static_cast<int>(std::lower_bound(labels_.begin(), labels_.end(), label) - labels_.begin());
    }

private:
    void number_nodes(const RoadNetwork& network) {
        const auto sort_out = [&] {
            std::sort(labels_.begin(), labels_.end());
            labels_.erase(std::unique(labels_.begin(), labels_.end()), labels_.end());
        };
        for (const RoadNetwork::Link& link : network.links) {
            labels_.insert(labels_.end(), {link.tail, link.head});
        }
        sort_out();
        const auto linked = std::ssize(labels_);
        for (const RoadNetwork::Trip& trip : network.trips) {
            for (const std::int64_t end : {trip.origin, trip.destination}) {
                if (travels(trip) && !std::binary_search(labels_.begin(), labels_.begin() + linked, end)) {
                    labels_.push_back(end);
                }
            }
        }
        sort_out();
    }

    std::vector<std::int64_t> labels_;
};

}  // namespace kyfan::detail
