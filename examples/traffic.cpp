// Finds the user equilibrium of a road network in TNTP files.

#include <kyfan/io/tntp.hpp>
#include <kyfan/models/traffic.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    std::string net;
    std::string trips;
    std::string out;
    std::optional<double> toll_factor;
    std::optional<double> distance_factor;
    example::Program program(
        "Finds the link flows at which no traveller has a cheaper route.\n"
        "Networks, for research use only, are at github.com/bstabler/TransportationNetworks.");
    program.argument("NET", net, "The links, in TNTP format");
    program.argument("TRIPS", trips, "The demand, in TNTP format");
    program.option("--toll-factor", toll_factor, "The cost of a unit of toll; 0 unless NET gives it");
    program.option("--distance-factor", distance_factor, "The cost of a unit of length; 0 unless NET gives it");
    program.output("--out", out, "Where to write each link's flow and cost, the best seen if the solve fails");
    program.solver_options("--gap", "A bound on the relative gap; 1e-10 if not given");

    return program.run(argc, argv, [&] {
        kyfan::RoadNetwork network = kyfan::read_tntp(net, trips);
        network.toll_factor = toll_factor.value_or(network.toll_factor);
        network.distance_factor = distance_factor.value_or(network.distance_factor);

        const kyfan::TrafficResult result = kyfan::solve(network, program.options(), program.watch());

        program.print(result);
        if (!out.empty() && result.stranded.empty()) {
            kyfan::write_tntp_flows(out, network, result.x, result.costs);
        }
        return result.converged();
    });
}
