#pragma once

#include <kyfan/core/road_network.hpp>
#include <map>

namespace kyfan::detail {

/// The tail and the head of each link, by which it is found again after others have been added or removed.
using LinkEnds = std::vector<std::pair<std::int64_t, std::int64_t>>;

inline LinkEnds link_ends_of(const RoadNetwork& network) {
    LinkEnds ends;
    for (const RoadNetwork::Link& link : network.links) {
        ends.emplace_back(link.tail, link.head);
    }
    return ends;
}

/// The position in `now` of each earlier link, or −1 if it is gone. Parallel links are matched in their order.
inline std::vector<int> match_links(const LinkEnds& earlier, const LinkEnds& now) {
    std::multimap<LinkEnds::value_type, int> unmatched;
    for (int position = 0; const auto& ends : now) {
        unmatched.emplace(ends, position++);
    }
    std::vector<int> positions;
    for (const auto& ends : earlier) {
        const auto found = unmatched.lower_bound(ends);
        const bool is_there = found != unmatched.end() && found->first == ends;
        positions.push_back(is_there ? unmatched.extract(found).mapped() : -1);
    }
    return positions;
}

/// What is wrong with a route on these links; empty if nothing is.
inline std::string fault_of(const Route& route, const LinkEnds& ends) {
    if (!(route.flow >= 0 && std::isfinite(route.flow))) {
        return join("the flow is ", route.flow, ", but must be finite and at least 0");
    }
    if (route.vehicle_class < 0) {
        return join("the class is ", route.vehicle_class, ", but must be at least 0");
    }
    const LinkEnds::value_type* last = nullptr;
    for (const int link : route.links) {
        if (link < 0 || link >= std::ssize(ends)) {
            return join("there is no link ", link, " among the ", ends.size(), ", which count from 0");
        }
        const LinkEnds::value_type& next = ends[static_cast<std::size_t>(link)];
        if (last != nullptr && last->second != next.first) {
            return join("link ", link, " leaves node ", next.first, ", but the link before it enters ",
                        last->second);
        }
        last = &next;
    }
    return last == nullptr ? "the route has no links" : "";
}

}  // namespace kyfan::detail
