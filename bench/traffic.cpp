// Traffic assignment: bench_traffic FOLDER [HARD_FOLDER]
// The folders hold NAME_net.tntp and NAME_trips.tntp, for the networks named below. It is timed beside the
// Frank–Wolfe method, under heavy congestion, and from an earlier result.

#include <cstdio>
#include <kyfan/io/tntp.hpp>
#include <kyfan/linalg/root.hpp>
#include <kyfan/models/traffic.hpp>
#include <kyfan/models/traffic/link_loads.hpp>
#include <kyfan/models/traffic/route_table.hpp>
#include <timing.hpp>

namespace {

using Eigen::VectorXd;
constexpr double goal = 1e-6;

/// The textbook method on the library's shortest paths, with an exact line search.
class FrankWolfe {
public:
    explicit FrankWolfe(const kyfan::RoadNetwork& network)
        : table_(network, true),
          loads_(network),
          tree_(table_.graph()),
          through_(VectorXd::Zero(table_.graph().nodes())) {}

    /// Returns the iterations.
    int solve() {
        loads_.set_flows(all_or_nothing());
        for (int iteration = 1;; ++iteration) {
            const VectorXd flows = loads_.flows();
            const VectorXd move = all_or_nothing() - flows;
            const double excess = -costs().dot(move);
            if (excess <= goal * costs().dot(flows + move)) {
                return iteration;
            }
            const auto descent = [&](double step) {
                loads_.set_flows(flows + step * move);
                const double slope = -costs().dot(move);
                return std::abs(slope) < 1e-6 * excess ? 0 : slope;
            };
            kyfan::detail::decreasing_root(descent, excess, 2.0 / (iteration + 2), 1.0);
        }
    }

    double relative_gap_of(const VectorXd& flows) {
        loads_.set_flows(flows);
        return costs().dot(flows) / costs().dot(all_or_nothing()) - 1;
    }

private:
    [[nodiscard]] VectorXd costs() const { return loads_.costs() + table_.classes().money(); }

    /// Loads each tree from its leaves inwards, in one pass over its nodes.
    VectorXd all_or_nothing() {
        VectorXd flows = VectorXd::Zero(loads_.flows().size());
        const VectorXd lengths = costs();
        for (const auto& pairs : table_.by_origin()) {
            tree_.grow_from(pairs.front().origin, lengths);
            for (const auto& pair : pairs) {
                through_[pair.destination] += pair.demand;
            }
            std::for_each(tree_.reached().rbegin(), tree_.reached().rend(), [&](int node) {
                const double flow = std::exchange(through_[node], 0);
                if (const int link = tree_.last_arc(node); link >= 0) {
                    flows[link] += flow;
                    through_[table_.graph().tails[link]] += flow;
                }
            });
        }
        return flows;
    }

    kyfan::detail::RouteTable table_;
    kyfan::detail::LinkLoads loads_;
    kyfan::detail::ShortestPaths tree_;
    VectorXd through_;
};

kyfan::RoadNetwork read_network(const std::filesystem::path& folder, const std::string& name) {
    kyfan::RoadNetwork network = kyfan::read_tntp(folder / (name + "_net.tntp"), folder / (name + "_trips.tntp"));
    if (name == "ChicagoSketch") {  // only its description gives them
        network.toll_factor = 0.02;
        network.distance_factor = 0.04;
    }
    return network;
}

/// The least time of a solve whose flows pass a check of their own.
double checked_seconds(const kyfan::RoadNetwork& network, double gap, const auto&... start) {
    kyfan::TrafficResult result;
    const double time =
        bench::least_seconds_of([&] { result = kyfan::solve(network, start..., {.tolerance = gap}); });
    // That check subtracts two totals, and so has their rounding.
    if (!(std::abs(FrankWolfe(network).relative_gap_of(result.x)) <= gap + 1e-13)) {
        throw std::runtime_error("an answer fails the check");
    }
    return time;
}

void congest(const std::filesystem::path& folder, const std::string& name) {
    kyfan::RoadNetwork network = read_network(folder, name);
    const double published = checked_seconds(network, 1e-10);
    for (kyfan::RoadNetwork::Trip& trip : network.trips) {
        trip.demand *= 5;
    }
    const double heavy = checked_seconds(network, 1e-10);
    std::printf("%-14s %11.4f %11.4f %7.1f\n", name.c_str(), published, heavy, heavy / published);
}

/// Halves the capacity of one link at a time: of twelve at even steps through the file, and of the busiest street.
void restart(const kyfan::RoadNetwork& network) {
    constexpr Eigen::Index samples = 12;
    const kyfan::TrafficResult before = kyfan::solve(network);
    const auto gain = [&](Eigen::Index link) {
        kyfan::RoadNetwork changed = network;
        changed.links[static_cast<std::size_t>(link)].capacity /= 2;
        return checked_seconds(changed, 1e-10) / checked_seconds(changed, 1e-10, before);
    };
    const VectorXd gains = VectorXd::NullaryExpr(
        samples, [&](Eigen::Index k) { return gain((2 * k + 1) * before.x.size() / (2 * samples)); });
    VectorXd street_flows = before.x;
    for (Eigen::Index k = 0; const kyfan::RoadNetwork::Link& link : network.links) {
        street_flows[k++] *= link.free_flow_time > 0 ? 1 : 0;
    }
    std::printf("\ncold over warm: %.1f in geometric mean, from %.1f to %.1f; for the busiest street %.1f\n",
                std::exp(gains.array().log().mean()), gains.minCoeff(), gains.maxCoeff(),
                gain(std::max_element(street_flows.begin(), street_flows.end()) - street_flows.begin()));
}

/// Both times include reading the files.
void compare(const std::filesystem::path& folder, const std::string& name) {
    const auto read = [&] { return read_network(folder, name); };
    kyfan::TrafficResult result;
    const double own = bench::least_seconds_of([&] { result = kyfan::solve(read(), {.tolerance = goal}); });
    if (!(std::abs(FrankWolfe(read()).relative_gap_of(result.x)) <= goal)) {
        throw std::runtime_error(name + ": the answer fails the check");
    }
    int iterations = 0;
    const double peer = bench::seconds_of([&] { iterations = FrankWolfe(read()).solve(); });
    std::printf("%-14s %9.4f %10ld %14.3f %10d %7.0f\n", name.c_str(), own, result.iterations, peer, iterations,
                peer / own);
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc < 2) {
        throw std::invalid_argument("give the folder of the TNTP files");
    }
    std::printf("%-14s %9s %10s %14s %10s %7s\n", "network", "kyfan s", "iterations", "Frank-Wolfe s", "iterations",
                "ratio");
    compare(argv[1], "SiouxFalls");
    compare(argv[1], "ChicagoSketch");

    std::printf("\n%-14s %11s %11s %7s\n", "to 1e-10", "published s", "fivefold s", "ratio");
    for (const char* name : {"Braess", "SiouxFalls", "Anaheim", "Barcelona", "ChicagoSketch"}) {
        congest(argv[1], name);
    }
    if (argc > 2) {
        std::printf("Terrassa-Asym to 1e-8: %.2f s\n",
                    checked_seconds(read_network(argv[2], "Terrassa-Asym"), 1e-8));
    }
    restart(read_network(argv[1], "ChicagoSketch"));
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
