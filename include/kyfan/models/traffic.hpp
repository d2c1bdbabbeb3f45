#pragma once

#include <kyfan/models/traffic/assignment.hpp>
#include <kyfan/models/traffic/zone_pairs.hpp>

namespace kyfan {

/// Wardrop's user equilibrium: no traveller has a cheaper route. The tolerance bounds the relative gap, and is
/// 1e-10 if not given.
template <Observer Watch = detail::NoObserver>
TrafficResult solve(const RoadNetwork& network, const Options& options = {}, Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::SeparableCosts(network), options).run({}, observer);
}

/// The same from a start: an earlier `TrafficResult`, or a `std::vector<Route>` on the links of this network. Since
/// the result was found, the trips may have changed, and links may have been changed, closed, added or removed.
template <detail::TrafficStart Start, Observer Watch = detail::NoObserver>
TrafficResult solve(const RoadNetwork& network, const Start& start, const Options& options = {},
                    Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::SeparableCosts(network), options)
        .run({network, start}, observer);
}

/// The equilibrium under other costs, which may couple the links: `link_costs(flows)` returns the cost of every
/// link, or `link_costs(flows, out)` fills it. The flows include the background. The costs must be monotone in the
/// flows, and not negative. All classes pay them alike.
template <class Function, Observer Watch = detail::NoObserver>
    requires detail::YieldsVector<Function, Eigen::VectorXd, Eigen::VectorXd>
TrafficResult solve(const RoadNetwork& network, Function link_costs, const Options& options = {},
                    Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::CoupledCosts(network, link_costs), options).run({}, observer);
}

/// The same from a start.
template <class Function, detail::TrafficStart Start, Observer Watch = detail::NoObserver>
    requires detail::YieldsVector<Function, Eigen::VectorXd, Eigen::VectorXd>
TrafficResult solve(const RoadNetwork& network, Function link_costs, const Start& start,
                    const Options& options = {}, Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::CoupledCosts(network, link_costs), options)
        .run({network, start}, observer);
}

/// The flows with the least `system_cost`. They are the user equilibrium under marginal costs, to which the gap
/// refers. `result.tolls` bring them about.
template <detail::TrafficStart Start, Observer Watch = detail::NoObserver>
TrafficResult solve_system_optimum(const RoadNetwork& network, const Start& start, const Options& options = {},
                                   Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::SeparableCosts(network, detail::Pricing::marginal_cost),
                                     options)
        .run({network, start}, observer);
}

/// The same with no start.
template <Observer Watch = detail::NoObserver>
TrafficResult solve_system_optimum(const RoadNetwork& network, const Options& options = {}, Watch&& observer = {}) {
    return solve_system_optimum(network, std::vector<Route>(), options, observer);
}

}  // namespace kyfan
