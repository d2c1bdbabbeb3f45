#include <kyfan/io/tntp.hpp>
#include <support/data.hpp>
#include <support/roads.hpp>

using namespace test;
using kyfan::Status;

TEST_CASE("traffic: parallel roads are used up to one cost") {
    // 1 + v = 2 + w with v + w = 5, so both cost 4. The third road is too slow, and the fourth is closed.
    RoadNetwork network{
        .links = {linear_road(7, 3, 1, 1), linear_road(7, 3, 2, 2), linear_road(7, 3, 5), linear_road(7, 3, inf)},
        .trips = {{7, 3, 2}, {7, 7, 100}, {3, 7, 0}, {7, 3, 3}}};
    const auto result = kyfan::solve(network);
    CHECK(result.converged());
    CHECK(error(result.x, vec(3, 2, 0, 0)) < 1e-9);
    CHECK(std::abs(result.total_cost - 20) < 1e-9);
    CHECK(std::abs(result.beckmann.value() - 13.5) < 1e-9);

    network.links[0].toll = 2;
    network.links[1].length = 4;
    network.toll_factor = 0.25;
    network.distance_factor = 0.375;
    CHECK(error(kyfan::solve(network).x, vec(3.5, 1.5, 0, 0)) < 1e-9);
}

TEST_CASE("traffic: a zone is no short cut and a trip without a route is named") {
    RoadNetwork network{.links = {linear_road(1, 2, 1), linear_road(2, 3, 1), linear_road(1, 3, 9)},
                        .trips = {{1, 3, 1}}};
    CHECK(kyfan::solve(network).x == vec(1, 1, 0));
    network.first_through_node = 3;
    CHECK(kyfan::solve(network).x == vec(0, 0, 1));
    network.trips.push_back({1, 44, 1});
    const auto result = kyfan::solve(network);
    CHECK(result.status == Status::infeasible);
    CHECK(result.stranded.at(0).destination == 44);
    CHECK(kyfan::solve(RoadNetwork{}).converged());
}

TEST_CASE("traffic: congested grids pass an independent check and the routes add up") {
    Random random(1);
    for (const double demand : {0.5, 4.0, 20.0, 500.0}) {
        const RoadNetwork network = street_grid(5, demand, random);
        const auto result = kyfan::solve(network, {.tolerance = 1e-11});
        CAPTURE(demand, result);
        CHECK(result.converged());
        CHECK(checked_gap(network, 25, result.x, own_costs(network, result.x)) < 1.1e-11);
        VectorXd flows = VectorXd::Zero(result.x.size());
        for (const kyfan::Route& route : result.routes) {
            flows(route.links).array() += route.flow;
        }
        CHECK(error(flows, result.x) < 1e-9);
    }
}

TEST_CASE("traffic: the two-way streets of Dafermos") {
    // Transportation Science 14 (1980): three roads from 1 to 2, and two back that share their streets.
    const RoadNetwork network{.links = {{1, 2}, {1, 2}, {1, 2}, {2, 1}, {2, 1}},
                              .trips = {{1, 2, 210}, {2, 1, 120}}};
    const MatrixXd slopes{{10, 0, 0, 5, 0}, {0, 15, 0, 0, 5}, {0, 0, 20, 0, 0}, {2, 0, 0, 20, 0}, {0, 1, 0, 0, 25}};
    const auto result =
        kyfan::solve(network, LinkCosts(linear(slopes, vec(1000, 950, 3000, 1000, 1300))), {.tolerance = 1e-12});
    CHECK(result.converged());
    CHECK(error(result.x, vec(120, 90, 0, 70, 50)) < 1e-7);
    CHECK(error(result.costs, vec(2550, 2550, 3000, 2640, 2640)) < 1e-6);
    CHECK(!result.beckmann);
}

TEST_CASE("traffic: coupling that outweighs each link's own slope") {
    // Monotone, but nearly a rotation about the planted flows, at which all three roads cost 100.
    const RoadNetwork network{.links = {{1, 2}, {1, 2}, {1, 2}}, .trips = {{1, 2, 6}}};
    const MatrixXd slopes{{0.1, 5, -5}, {-5, 0.1, 5}, {5, -5, 0.1}};
    const VectorXd planted = vec(1, 2, 3);
    const auto result = kyfan::solve(network, LinkCosts(linear(slopes, vec(100, 100, 100) - slopes * planted)));
    CHECK(result.converged());
    CHECK(error(result.x, planted) < 1e-7);
}

TEST_CASE("traffic: a grid on which oncoming traffic slows one direction") {
    Random random(2);
    const RoadNetwork network = street_grid(5, 4, random);
    const LinkCosts costs = [&](VectorXd flows) {
        flows(Eigen::seqN(0, flows.size() / 2, 2)) += 0.4 * flows(Eigen::seqN(1, flows.size() / 2, 2));
        return own_costs(network, flows);
    };
    const auto result = kyfan::solve(network, costs);
    CHECK(result.converged());
    CHECK(checked_gap(network, 25, result.x, costs(result.x)) < 1.1e-10);
}

TEST_CASE("traffic: every ending but success says so and keeps the best flows") {
    Random random(3);
    RoadNetwork network = street_grid(4, 10, random);
    double best = inf;
    const auto stopped = kyfan::solve(network, {}, [&](const kyfan::Progress<VectorXd>& now) {
        best = std::min(best, now.residual);
        return now.iteration == 2 ? kyfan::Action::stop : kyfan::Action::proceed;
    });
    CHECK(stopped.status == Status::stopped);
    CHECK(stopped.residual == best);
    CHECK(std::abs(checked_gap(network, 16, stopped.x, own_costs(network, stopped.x)) / best - 1) < 1e-9);
    CHECK(kyfan::solve(network, {.max_iterations = 1}).status == Status::iteration_limit);
    CHECK(kyfan::solve(network, {.time_limit = std::chrono::seconds(0)}).status == Status::time_limit);
    CHECK(kyfan::solve(network, LinkCosts(entrywise([](double) { return not_a_number; }))).status ==
          Status::non_finite);
    CHECK(refuses([&] { return kyfan::solve(network, LinkCosts(entrywise([](double) { return -1; }))); },
                  "cost of link 0 is -1"));
    network.trips[1].demand = -1;
    CHECK(refuses([&] { return kyfan::solve(network); }, "the demand from 0 to 1 is -1"));
    network.links[0].capacity = 0;
    network.trips.clear();
    CHECK(refuses([&] { return kyfan::solve(network); }, "the link from 0 to 1: the capacity is 0"));
}

TEST_CASE("traffic: the public networks") {
    for (const IndexRow& row : data_index("tntp")) {
        const std::string stem = data_folder("tntp") / row.at("name");
        RoadNetwork network = kyfan::read_tntp(stem + "_net.tntp", stem + "_trips.tntp");
        network.toll_factor = std::stod(row.at("toll_factor"));
        network.distance_factor = std::stod(row.at("distance_factor"));
        const auto result = kyfan::solve(network, {.tolerance = 1e-10});
        CAPTURE(stem, result);
        CHECK(std::ssize(network.links) == std::stol(row.at("links")));
        CHECK(result.converged());
        CHECK(std::abs(result.beckmann.value() / std::stod(row.at("beckmann")) - 1) < 1e-9);
        if (row.at("name") == "SiouxFalls") {
            CHECK(error(result.x, kyfan::read_tntp_flows(stem + "_flow.tntp", network)) < 0.01);
        }
    }
}

TEST_CASE("traffic: structured bindings name every member") {
    RoadNetwork network{.links = {linear_road(1, 2, 1)}, .trips = {{1, 2, 3}}};
    auto& [origin, destination, demand, vehicle_class] = network.trips[0];
    demand += static_cast<double>(origin + destination);
    const auto [links, flow, route_class] = kyfan::solve(network).routes.at(0);
    CHECK(links == std::vector{0});
    CHECK(flow == 6);
    CHECK(route_class == vehicle_class);
}

TEST_CASE("traffic: two pairs trade places on two bottlenecks") {
    // Both bridges cost 1 + 1e7·v. Each pair is nearer by 1 to a bridge of its own, and starts on the other's.
    // Neither can move alone by more than 1e-7.
    const RoadNetwork network{
        .links = {linear_road(3, 5, 1, 1e-7), linear_road(4, 5, 1, 1e-7), linear_road(1, 3, 1),
                  linear_road(1, 4, 2), linear_road(2, 3, 2), linear_road(2, 4, 1)},
        .trips = {{1, 5, 10}, {2, 5, 10}}};
    const std::vector<kyfan::Route> crossed{{{3, 1}, 10}, {{4, 0}, 10}};
    const auto result = kyfan::solve(network, crossed, {.tolerance = 1e-14, .max_iterations = 5});
    CHECK(result.converged());
    CHECK(error(result.x, vec(10, 10, 10, 0, 0, 10)) < 1e-4);
}

TEST_CASE("traffic: a cost that leaps at the first trickle of flow") {
    // 1 + v^0.1 = 1.01 at v = 1e-20. With any less the gap is large, and beyond it the gap is about v/10.
    RoadNetwork network{.links = {linear_road(1, 2, 1, 1), linear_road(1, 2, 1.01)}, .trips = {{1, 2, 1}}};
    network.links[0].power = 0.1;
    const auto result = kyfan::solve(network);
    CHECK(result.converged());
    CHECK((result.x[0] > 0.999e-20 && result.x[0] < 1e-9));
}
