// Classes, the system optimum, starts and reports.

#include <support/roads.hpp>

using namespace test;
using kyfan::Status;

namespace {

/// Two roads that cost 10 + v and 20 + v, for 30 cars.
RoadNetwork two_roads() {
    return {.links = {linear_road(1, 2, 10, 10), linear_road(1, 2, 20, 20)}, .trips = {{1, 2, 30}}};
}

/// Braess's, with the costs 10v, 50 + v, 50 + v, 10 + v and 10v.
RoadNetwork braess_network() {
    constexpr double instant = 1e-12;
    return {
        .links = {linear_road(1, 3, instant, instant / 10), linear_road(1, 4, 50, 50), linear_road(3, 2, 50, 50),
                  linear_road(3, 4, 10, 10), linear_road(4, 2, instant, instant / 10)},
        .trips = {{1, 2, 6}}};
}

bool advises(const kyfan::TrafficResult& result, std::string_view words) {
    return result.status == Status::infeasible && result.message.find(words) != std::string_view::npos;
}

}  // namespace

TEST_CASE("traffic: two identical classes give the flows of one") {
    Random random(4);
    RoadNetwork network = street_grid(4, 10, random);
    const auto one = kyfan::solve(network, {.tolerance = 1e-13});
    network.classes.resize(2);
    for (const RoadNetwork::Trip& trip : std::exchange(network.trips, {})) {
        const double share = random.real(0, 1);
        network.trips.push_back({trip.origin, trip.destination, share * trip.demand, 1});
        network.trips.push_back({trip.origin, trip.destination, (1 - share) * trip.demand, 0});
    }
    const auto two = kyfan::solve(network, {.tolerance = 1e-13});
    CHECK(two.converged());
    CHECK(error(two.x, one.x) < 1e-6);
    CHECK(error(two.class_flows.rowwise().sum(), two.x) < 1e-12);
}

TEST_CASE("traffic: classes with their own value of time, weight and forbidden links") {
    RoadNetwork network = two_roads();
    network.links[0].toll = 8;
    network.toll_factor = 1;
    // The toll is worth 16 to class 0, which splits, so 26 + v = 20 + (30 − v). It is worth 2 to class 1.
    network.classes = {{.value_of_time = 0.5}, {.value_of_time = 4}};
    network.trips = {{1, 2, 20, 0}, {1, 2, 10, 1}};
    auto result = kyfan::solve(network);
    CHECK(result.converged());
    CHECK(error(result.class_flows.reshaped(), vec(2, 18, 10, 0)) < 1e-8);
    CHECK(error(result.class_costs.reshaped(), vec(38, 38, 24, 38)) < 1e-8);
    CHECK(std::abs(result.total_cost - (20 * 38 + 10 * 24)) < 1e-7);
    CHECK(std::abs(result.beckmann.value() - (120 + 72 + 360 + 162 + 2 * 16 + 10 * 2)) < 1e-7);

    // Four lorries count as ten cars on the second road, so 10 + v = 20 + 10 + (30 − v).
    network = two_roads();
    network.classes = {{}, {.weight = 2.5, .forbidden_links = {0}}};
    network.trips.push_back({1, 2, 4, 1});
    const LinkCosts same_costs = linear(MatrixXd::Identity(2, 2), vec(10, 20));
    for (const auto& mixed : {kyfan::solve(network), kyfan::solve(network, same_costs)}) {
        CHECK(error(mixed.x, vec(25, 15)) < 1e-8);
        CHECK(error(mixed.class_flows.reshaped(), vec(25, 5, 0, 4)) < 1e-8);
        CHECK(std::abs(mixed.total_cost - 34 * 35) < 1e-7);
        CHECK((mixed.routes.back().vehicle_class == 1 && mixed.routes.back().flow == 4));
    }

    network.classes[1].forbidden_links = {2};
    CHECK(refuses([&] { return kyfan::solve(network); }, "link 2 is forbidden to class 1"));
    network.classes[1] = {.value_of_time = 0};
    CHECK(refuses([&] { return kyfan::solve(network); }, "the value of time of class 1 is 0"));
    network.classes.pop_back();
    CHECK(refuses([&] { return kyfan::solve(network); }, "the class of the trip from 1 to 2 is 1"));
}

TEST_CASE("traffic: a class pays only its own share of a huge toll or a subsidy") {
    RoadNetwork network = two_roads();
    network.toll_factor = 1;
    network.links[0].toll = 1e20;
    network.classes = {{.value_of_time = 1e300}};
    CHECK(error(kyfan::solve(network).x, vec(20, 10)) < 1e-8);
    network.links[0].toll = -20;
    network.classes = {{.value_of_time = 10}};
    CHECK(error(kyfan::solve(network).x, vec(21, 9)) < 1e-8);
    network.classes.emplace_back();
    CHECK(refuses([&] { return kyfan::solve(network); }, "costs -10 when it is empty, for class 1"));
}

TEST_CASE("traffic: a background delays the others, and is delayed by them") {
    RoadNetwork network = two_roads();
    network.links[0].background = 16;
    const auto selfish = kyfan::solve(network);  // 26 + v = 20 + (30 − v)
    CHECK(error(selfish.x, vec(12, 18)) < 1e-8);
    CHECK(std::abs(selfish.beckmann.value() - (26 * 12 + 72 + 20 * 18 + 162)) < 1e-7);
    CHECK(error(kyfan::solve(network, LinkCosts(linear(MatrixXd::Identity(2, 2), vec(10, 20)))).x, selfish.x) <
          1e-7);
    const auto best = kyfan::solve_system_optimum(network);  // 10 + 2(v + 16) = 20 + 2(30 − v)
    CHECK(error(best.x, vec(9.5, 20.5)) < 1e-8);
    CHECK(error(best.tolls, vec(25.5, 20.5)) < 1e-8);
    CHECK(std::abs(best.system_cost - (25.5 * 35.5 + 20.5 * 40.5)) < 1e-7);
    network.links[0].background = -1;
    CHECK(refuses([&] { return kyfan::solve(network); }, "the background flow is -1"));
}

TEST_CASE("traffic: the system optimum, and the tolls that bring it about") {
    const auto braess = kyfan::solve_system_optimum(braess_network());
    CHECK(braess.converged());
    CHECK(std::abs(braess.total_cost - 498) < 1e-7);
    CHECK(error(braess.x, vec(3, 3, 3, 0, 3)) < 1e-8);
    CHECK(error(braess.tolls, vec(30, 3, 3, 0, 30)) < 1e-7);
    CHECK(kyfan::solve(braess_network()).tolls.size() == 0);

    Random random(5);
    RoadNetwork network = street_grid(4, 10, random);
    const auto best = kyfan::solve_system_optimum(network, {.tolerance = 1e-12});
    CHECK(best.total_cost < kyfan::solve(network).total_cost);
    CHECK(checked_gap(network, 16, best.x, own_costs(network, best.x) + best.tolls) < 1.1e-12);
}

TEST_CASE("traffic: a start survives changes to the trips and the links") {
    Random random(6);
    const RoadNetwork original = street_grid(5, 6, random);
    const auto before = kyfan::solve(original);
    CHECK(kyfan::solve(original, before).iterations == 0);
    CHECK(kyfan::solve(original, before.routes).iterations == 0);
    RoadNetwork reversed = original;
    std::ranges::reverse(reversed.links);
    std::ranges::reverse(reversed.trips);
    CHECK(kyfan::solve(reversed, before).iterations == 0);
    CHECK(refuses([&] { return kyfan::solve(reversed, before.routes); }, "start from the whole result"));

    const std::vector<std::function<void(RoadNetwork&)>> changes{
        [](RoadNetwork& n) { n.links[40].capacity /= 2; },
        [](RoadNetwork& n) { n.links[40].free_flow_time = inf; },
        [](RoadNetwork& n) { n.links.erase(n.links.begin() + 40); },
        [](RoadNetwork& n) { n.links.insert(n.links.begin(), linear_road(0, 24, 1, 10)); },
        [](RoadNetwork& n) { n.trips.resize(100); },
        [](RoadNetwork& n) {
            n.trips.push_back({3, 21, 50});
        },
        [](RoadNetwork& n) { n.first_through_node = 1; }};
    for (const auto& change : changes) {
        RoadNetwork network = original;
        change(network);
        const auto warm = kyfan::solve(network, before, {.tolerance = 1e-13});
        CAPTURE(&change - changes.data(), warm);
        CHECK(warm.converged());
        CHECK(error(warm.x, kyfan::solve(network, {.tolerance = 1e-13}).x) < 1e-5);
    }
}

TEST_CASE("traffic: a solve that is cut short can go on from its routes") {
    Random random(7);
    const RoadNetwork network = street_grid(5, 50, random);
    for (int iterations = 0; iterations < 6; ++iterations) {
        const auto cut = kyfan::solve(network, {.max_iterations = iterations});
        const auto resumed = kyfan::solve(network, cut, {.max_iterations = 0});
        CHECK(error(resumed.x, cut.x) < 1e-9);
        CHECK(kyfan::solve(network, cut).converged());
    }
    for (const double flow : {1e308, 5e-324}) {
        CHECK(error(kyfan::solve(two_roads(), std::vector<kyfan::Route>{{{0}, flow}, {{1}, flow}}).x, vec(20, 10)) <
              1e-8);
    }
    // A route that goes round a block is no start, but no error either.
    const RoadNetwork loop{.links = {linear_road(1, 2, 1), linear_road(2, 1, 1)}, .trips = {{1, 2, 1}}};
    CHECK(kyfan::solve(loop, std::vector<kyfan::Route>{{{0, 1, 0}, 1}}).x == vec(1, 0));
    CHECK(refuses([&] { return kyfan::solve(loop, std::vector<kyfan::Route>{{{0}, -1}}); }, "the flow is -1"));
}

TEST_CASE("traffic: the costs between zones, and the trips on a link") {
    RoadNetwork network = braess_network();
    network.zones = 3;
    const auto result = kyfan::solve(network);
    const std::vector<kyfan::ZonePair> costs = kyfan::zone_costs(network, result);
    REQUIRE(costs.size() == 9);
    CHECK((costs[7].origin == 3 && costs[7].destination == 2 && costs[3].value == inf));
    CHECK(error(vec(costs[0].value, costs[1].value, costs[2].value, costs[7].value), vec(0, 92, 40, 52)) < 1e-7);

    const std::vector<kyfan::ZonePair> trips = kyfan::trips_using(result, 0);
    REQUIRE(trips.size() == 1);
    CHECK((trips[0].origin == 1 && trips[0].destination == 2 && std::abs(trips[0].value - 4) < 1e-8));
    CHECK(refuses([&] { return kyfan::trips_using(result, 5); }, "no link 5"));
    CHECK(refuses([&] { return kyfan::zone_costs(two_roads(), result); }, "not from this network"));
}

TEST_CASE("traffic: the advice says why trips are stranded") {
    RoadNetwork network{.links = {linear_road(1, 2, 1), linear_road(2, 3, inf)}, .trips = {{1, 3, 1}}};
    CHECK(advises(kyfan::solve(network), "Closed links leave some trips without a route: open"));
    network.trips.push_back({3, 1, 1});
    CHECK(advises(kyfan::solve(network), "others would have none with all links open"));
    network.links[1].free_flow_time = 1;
    CHECK(advises(kyfan::solve(network), "even with all links open: look for missing links"));
    network.trips.pop_back();
    network.classes = {{.forbidden_links = {1}}};
    CHECK(advises(kyfan::solve(network), "forbidden to their class"));
    network.classes.clear();
    network.first_through_node = 3;
    CHECK(advises(kyfan::solve(network), "check the first through node"));
}
