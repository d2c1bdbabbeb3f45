// Finds the user equilibrium or the system optimum of a road network in TNTP files.

#include <kyfan/io/route_file.hpp>
#include <kyfan/io/zone_pairs.hpp>
#include <kyfan/models/traffic.hpp>
#include <support/program.hpp>
#include <traffic_parts/study.hpp>

namespace {

struct Arguments {
    std::string net, trips, background, start;
    std::optional<double> toll_factor, distance_factor;
    std::vector<std::vector<std::string>> classes, selected;
    bool system_optimum = false;
    std::string out, links, routes, zone_costs;
};

void declare(example::Program& program, Arguments& given) {
    program.argument("NET", given.net, "The links, in TNTP format");
    program.argument("TRIPS", given.trips, "The demand, in TNTP format; this is class 0");
    program.option("--toll-factor", given.toll_factor, "The cost of a unit of toll; 0 unless NET gives it");
    program.option("--distance-factor", given.distance_factor,
                   "The cost of a unit of length; 0 unless NET gives it");
    program.option("--class", given.classes, 3, 4,
                   "TRIPS VALUE_OF_TIME WEIGHT [FORBIDDEN]: a further class of vehicle. Its tolls and lengths are "
                   "divided by the value of time, and each vehicle congests like WEIGHT cars. FORBIDDEN is a table "
                   "with the tail and head of each link that it may not use.");
    program.option("--background", given.background, "Fixed flow on each link, in a file like that of --out");
    program.flag("--system-optimum", given.system_optimum, "Minimise the total cost; --links then has the tolls");
    program.option("--start", given.start, "A file of --routes to start from; trips and links may have changed");
    program.output("--out", given.out,
                   "Where to write each link's flow and cost, the best seen if the solve fails");
    program.output("--links", given.links, "The same as CSV, with any tolls and the vehicles of each class");
    program.output("--routes", given.routes, "Where to write the routes in use");
    program.output("--zone-costs", given.zone_costs, "Where to write the cost between each pair of zones, as CSV");
    program.option("--select-link", given.selected, 3, 3,
                   "TAIL HEAD FILE: write the trips that use this link, as CSV");
    program.solver_options("--gap", "A bound on the relative gap; 1e-10 if not given");
}

kyfan::RoadNetwork read_network(const Arguments& given, const kyfan::ReadOptions& reading) {
    kyfan::RoadNetwork network = kyfan::read_tntp(given.net, given.trips);
    network.toll_factor = given.toll_factor.value_or(network.toll_factor);
    network.distance_factor = given.distance_factor.value_or(network.distance_factor);
    for (const std::vector<std::string>& values : given.classes) {
        example::add_class(network, given.net, values, reading);
    }
    if (!given.background.empty()) {
        example::add_background(network, given.background);
    }
    return network;
}

/// They are looked up before the solve, so that a mistake costs no time.
std::vector<int> selected_links(const Arguments& given, const kyfan::RoadNetwork& network) {
    std::vector<int> links;
    for (const std::vector<std::string>& values : given.selected) {
        const std::vector<int> found =
            example::links_between(network, example::number_in(values[0], "--select-link: the tail"),
                                   example::number_in(values[1], "--select-link: the head"), "--select-link");
        if (found.size() > 1) {
            throw std::invalid_argument("--select-link: several links lead from " + values[0] + " to " + values[1]);
        }
        example::Program::require_writable(values[2]);
        links.push_back(found.front());
    }
    return links;
}

void write_files(const Arguments& given, const kyfan::RoadNetwork& network, const std::vector<int>& selected,
                 const kyfan::TrafficResult& result) {
    if (!given.out.empty()) {
        kyfan::write_tntp_flows(given.out, network, result.x, result.costs);
    }
    if (!given.links.empty()) {
        example::write_links(given.links, result);
    }
    if (!given.routes.empty()) {
        kyfan::write_routes(given.routes, network, result.routes);
    }
    if (!given.zone_costs.empty()) {
        kyfan::write_zone_pairs(given.zone_costs, kyfan::zone_costs(network, result), "cost");
    }
    for (std::size_t k = 0; k < selected.size(); ++k) {
        kyfan::write_zone_pairs(given.selected[k][2], kyfan::trips_using(result, selected[k]), "trips");
    }
}

}  // namespace

int main(int argc, char** argv) {
    example::Program program(
        "Finds the link flows at which no traveller has a cheaper route.\n"
        "Networks, for research use only, are at github.com/bstabler/TransportationNetworks.");
    Arguments given;
    declare(program, given);

    return program.run(argc, argv, [&] {
        const kyfan::RoadNetwork network = read_network(given, program.reading());
        const std::vector<int> selected = selected_links(given, network);
        const std::vector<kyfan::Route> start =
            given.start.empty() ? std::vector<kyfan::Route>()
                                : kyfan::read_routes(given.start, network, program.reading().report);

        const kyfan::TrafficResult result =
            given.system_optimum ? kyfan::solve_system_optimum(network, start, program.options(), program.watch())
                                 : kyfan::solve(network, start, program.options(), program.watch());

        program.print(result);
        if (std::isfinite(result.residual)) {  // otherwise there are no flows, and older files are kept
            if (given.system_optimum) {
                example::print_vector("tolls", result.tolls);
            }
            if (result.status == kyfan::Status::time_limit && given.routes.empty()) {
                std::cout << "With --routes FILE, a later run can go on by --start FILE.\n";
            }
            write_files(given, network, selected, result);
        }
        return result.converged();
    });
}
