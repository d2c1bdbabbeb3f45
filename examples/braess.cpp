// Braess's paradox: a new road makes every trip longer.
//
//          2
//    10v ↗ │ ↘ 50 + v
//      1   │   4          Six drivers go from 1 to 4. The new road leads from 2 to 3, and costs 10 + v.
// 50 + v ↘ ↓ ↗ 10v
//          3

#include <kyfan/models/traffic.hpp>
#include <support/program.hpp>

namespace {

/// A road that costs fixed + slope·v. The format knows only multiples of a free-flow time, so `fixed` is a toll.
kyfan::RoadNetwork::Link road(int from, int to, double fixed, double slope) {
    return {.tail = from, .head = to, .free_flow_time = 1, .congestion = slope, .power = 1, .toll = fixed - 1};
}

}  // namespace

int main(int argc, char** argv) {
    example::Program program("Shows that a new road can make every trip longer.");
    return program.run(argc, argv, [&] {
        kyfan::RoadNetwork town{
            .links = {road(1, 2, 0, 10), road(2, 4, 50, 1), road(1, 3, 50, 1), road(3, 4, 0, 10)},
            .trips = {{.origin = 1, .destination = 4, .demand = 6}},
            .toll_factor = 1};
        const auto drive = [&](const char* when) {
            const kyfan::TrafficResult result = kyfan::solve(town, program.options(), program.watch());
            std::cout << when << " the new road, each trip costs " << result.total_cost / 6 << '\n';
            for (const kyfan::Route& route : result.routes) {
                std::cout << "  " << route.flow << " drive 1";
                for (const int link : route.links) {
                    std::cout << '-' << town.links[static_cast<std::size_t>(link)].head;
                }
                std::cout << '\n';
            }
            return result;
        };

        const kyfan::TrafficResult before = drive("without");
        town.links.push_back(road(2, 3, 10, 1));
        const kyfan::TrafficResult after = drive("with");

        std::cout << "status: " << (before.converged() ? after : before).status << '\n';
        return before.converged() && after.converged();
    });
}
