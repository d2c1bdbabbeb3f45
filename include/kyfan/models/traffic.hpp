#pragma once

#include <kyfan/models/traffic/request.hpp>

namespace kyfan {

/// Wardrop's user equilibrium: no traveller has a cheaper route. The tolerance bounds the relative gap, and is
/// 1e-10 if not given.
template <Observer Watch = detail::NoObserver>
TrafficResult solve(const RoadNetwork& network, const Options& options = {}, Watch&& observer = {}) {
    return detail::assign_traffic(network, detail::Pricing::own_cost, {}, options,
                                  detail::erased_observer(observer));
}

/// The same from a start: an earlier `TrafficResult`, or a `std::vector<Route>` on the links of this network. Since
/// the result was found, the trips may have changed, and links may have been changed, closed, added or removed.
template <detail::TrafficStart Start, Observer Watch = detail::NoObserver>
TrafficResult solve(const RoadNetwork& network, const Start& start, const Options& options = {},
                    Watch&& observer = {}) {
    return detail::assign_traffic(network, detail::Pricing::own_cost, detail::GivenRoutes(start), options,
                                  detail::erased_observer(observer));
}

/// The equilibrium under other costs, which may couple the links: `link_costs(flows)` returns the cost of every
/// link, or `link_costs(flows, out)` fills it. The flows include the background. The costs must be monotone in the
/// flows, and not negative. All classes pay them alike.
template <class Function, Observer Watch = detail::NoObserver>
    requires detail::YieldsVector<Function, Eigen::VectorXd, Eigen::VectorXd>
TrafficResult solve(const RoadNetwork& network, Function link_costs, const Options& options = {},
                    Watch&& observer = {}) {
    return detail::assign_traffic(network, detail::erased_costs(link_costs), {}, options,
                                  detail::erased_observer(observer));
}

/// The same from a start.
template <class Function, detail::TrafficStart Start, Observer Watch = detail::NoObserver>
    requires detail::YieldsVector<Function, Eigen::VectorXd, Eigen::VectorXd>
TrafficResult solve(const RoadNetwork& network, Function link_costs, const Start& start,
                    const Options& options = {}, Watch&& observer = {}) {
    return detail::assign_traffic(network, detail::erased_costs(link_costs), detail::GivenRoutes(start), options,
                                  detail::erased_observer(observer));
}

/// The flows with the least `system_cost`. They are the user equilibrium under marginal costs, to which the gap
/// refers. `result.tolls` bring them about.
template <detail::TrafficStart Start, Observer Watch = detail::NoObserver>
TrafficResult solve_system_optimum(const RoadNetwork& network, const Start& start, const Options& options = {},
                                   Watch&& observer = {}) {
    return detail::assign_traffic(network, detail::Pricing::marginal_cost, detail::GivenRoutes(start), options,
                                  detail::erased_observer(observer));
}

/// The same with no start.
template <Observer Watch = detail::NoObserver>
TrafficResult solve_system_optimum(const RoadNetwork& network, const Options& options = {}, Watch&& observer = {}) {
    return solve_system_optimum(network, std::vector<Route>(), options, observer);
}

/// The cost of the cheapest route from each zone to each, for each class, at the costs of a result on this network.
/// It is infinite where there is none. The zones are the nodes of the links that are up to `network.zones`, or are
/// the end of a trip.
KYFAN_INLINE std::vector<ZonePair> zone_costs(const RoadNetwork& network, const TrafficResult& result);

/// The vehicles of each pair and class that use the link at this position. An equilibrium fixes their sum, but
/// where pairs have routes of equal cost, it may leave open which of them these are.
KYFAN_INLINE std::vector<ZonePair> trips_using(const TrafficResult& result, int link);

}  // namespace kyfan

#ifndef KYFAN_COMPILED
#include <kyfan/models/traffic/assignment.hpp>
#include <kyfan/models/traffic/zone_pairs.hpp>
#endif
