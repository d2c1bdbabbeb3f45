#pragma once

#include <kyfan/core/callable.hpp>
#include <kyfan/engine/driver.hpp>
#include <kyfan/models/traffic/result.hpp>

// The user's arguments with their types hidden, so that kyfan::compiled can hold the assignment.

namespace kyfan::detail {

/// What a traveller counts: the cost of the trip, or also the delay that it causes to all others.
enum class Pricing { own_cost, marginal_cost };

using LinkCosts = std::function<void(const Eigen::VectorXd& flows, Eigen::VectorXd& costs)>;

template <class Function>
LinkCosts erased_costs(Function& function) {
    return [&function](const Eigen::VectorXd& flows, Eigen::VectorXd& costs) {
        call_into("the link costs", function, costs, flows);
    };
}

template <class Start>
concept TrafficStart = std::same_as<Start, TrafficResult> || std::same_as<Start, std::vector<Route>>;

/// Routes, and the ends of the links that they number. With no ends, those are the links of the present network.
struct GivenRoutes {
    GivenRoutes() = default;
    explicit GivenRoutes(const std::vector<Route>& given) : routes(given) {}
    explicit GivenRoutes(const TrafficResult& result) : routes(result.routes), ends(result.link_ends) {}

    std::span<const Route> routes;
    LinkEnds ends;
};

template <class Watch>
AnyObserver<double> erased_observer(Watch& observer) {
    return {[&observer](const Progress<Eigen::VectorXd>& progress) { return consult(observer, progress); }};
}

/// `Costs` is `Pricing` or `LinkCosts`.
template <class Costs>
TrafficResult assign_traffic(const RoadNetwork& network, const Costs& costs, const GivenRoutes& start,
                             const Options& options, const AnyObserver<double>& observer);

}  // namespace kyfan::detail
