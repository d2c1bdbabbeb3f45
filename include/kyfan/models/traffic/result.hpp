#pragma once

#include <kyfan/core/link_ends.hpp>
#include <kyfan/core/result.hpp>
#include <optional>

namespace kyfan {

/// `x` is the flow on each link in cars, without the background. The residual is the relative gap: what all trips
/// pay beyond their shortest routes, over what those would cost.
struct TrafficResult : Result<Eigen::VectorXd> {
    Eigen::VectorXd costs;  ///< Of each link, at a value of time of 1.
    double total_cost = 0;  ///< What all vehicles pay, each by the costs of its class.
    /// What the user equilibrium minimises: the sum of the integrals of the costs. Coupled costs have none.
    std::optional<double> beckmann;
    std::vector<Route> routes;                ///< Those in use. They make up x.
    std::vector<RoadNetwork::Trip> stranded;  ///< The trips without a route, if the status is `infeasible`.
    Eigen::MatrixXd class_flows{};            ///< The vehicles on each link, with a column for each class.
    Eigen::MatrixXd class_costs{};            ///< What each class pays there; infinite where it may not go.
    /// After `solve_system_optimum`, the time to be added to each link's cost for x to be the user equilibrium.
    Eigen::VectorXd tolls{};
    /// The tail and head of each link, by which the routes can start a solve on a changed network.
    std::vector<std::pair<std::int64_t, std::int64_t>> link_ends{};
    /// What the system optimum minimises: `total_cost` with each vehicle counted by its weight, and the
    /// background's time.
    double system_cost = 0;
};

/// Prints the status, any advice, the gap and the totals, but no flows.
inline std::ostream& operator<<(std::ostream& out, const TrafficResult& result) {
    detail::print_ending(out, result);
    if (!result.stranded.empty()) {
        const RoadNetwork::Trip& first = result.stranded.front();
        return out << "stranded: " << result.stranded.size() << " pairs, the first from " << first.origin << " to "
                   << first.destination
                   << (result.class_flows.cols() > 1 ? detail::join(" in class ", first.vehicle_class) : "")
                   << '\n';
    }
    out << "relative gap: " << result.residual << '\n' << detail::join("total cost: ", result.total_cost, '\n');
    if (result.system_cost != result.total_cost) {
        out << detail::join("with weights and background: ", result.system_cost, '\n');
    }
    if (result.beckmann) {
        out << detail::join("Beckmann objective: ", *result.beckmann, '\n');
    }
    return out << "iterations: " << result.iterations << '\n';
}

}  // namespace kyfan
