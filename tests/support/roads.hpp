#pragma once

#include <kyfan/models/traffic.hpp>
#include <support/helpers.hpp>

namespace test {

using kyfan::RoadNetwork;
using LinkCosts = std::function<VectorXd(const VectorXd&)>;

/// It costs time·(1 + v/capacity).
inline RoadNetwork::Link linear_road(int from, int to, double time, double capacity = inf) {
    return {.tail = from, .head = to, .free_flow_time = time, .capacity = capacity, .congestion = 1, .power = 1};
}

/// Two-way streets on a square grid, with trips between all nodes. Links 2k and 2k + 1 are one street.
inline RoadNetwork street_grid(int side, double demand, Random& random) {
    RoadNetwork network;
    for (int node = 0; node < side * side; ++node) {
        for (const int next :
             {node % side + 1 < side ? node + 1 : -1, node + side < side * side ? node + side : -1}) {
            for (int way = 0; next >= 0 && way < 2; ++way) {
                network.links.push_back({.tail = way == 0 ? node : next,
                                         .head = way == 0 ? next : node,
                                         .free_flow_time = random.real(1, 3),
                                         .capacity = random.real(20, 60),
                                         .power = random.one_in(3) ? random.real(0.5, 8) : 4});
            }
        }
        for (int other = 0; other < side * side; ++other) {
            network.trips.push_back({node, other, random.real(0, demand)});
        }
    }
    return network;
}

inline VectorXd own_costs(const RoadNetwork& network, const VectorXd& flows) {
    VectorXd costs = flows;
    for (Index k = 0; const RoadNetwork::Link& link : network.links) {
        costs[k] = link.free_flow_time * (1 + link.congestion * std::pow(flows[k] / link.capacity, link.power));
        ++k;
    }
    return costs;
}

/// The relative gap by Floyd and Warshall's distances; infinite if the flows do not carry the demand.
inline double checked_gap(const RoadNetwork& network, Index nodes, const VectorXd& flows, const VectorXd& costs) {
    MatrixXd distance = MatrixXd::Constant(nodes, nodes, inf);
    distance.diagonal().setZero();
    VectorXd surplus = VectorXd::Zero(nodes);
    for (Index k = 0; const RoadNetwork::Link& link : network.links) {
        distance(link.tail, link.head) = costs[k];
        surplus[link.tail] += flows[k];
        surplus[link.head] -= flows[k++];
    }
    for (Index via = 0; via < nodes; ++via) {
        distance =
            distance.cwiseMin(distance.col(via).replicate(1, nodes) + distance.row(via).replicate(nodes, 1)).eval();
    }
    double least = 0;
    for (const RoadNetwork::Trip& trip : network.trips) {
        least += trip.demand * distance(trip.origin, trip.destination);
        surplus[trip.origin] -= trip.demand;
        surplus[trip.destination] += trip.demand;
    }
    return surplus.norm() < 1e-9 ? std::abs(flows.dot(costs) / least - 1) : inf;
}

}  // namespace test
