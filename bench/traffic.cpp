// Traffic assignment beside the Frank–Wolfe method: bench_traffic FOLDER
// The folder holds NAME_net.tntp and NAME_trips.tntp for SiouxFalls and ChicagoSketch. Both times include reading
// them.

#include <cstdio>
#include <kyfan/io/tntp.hpp>
#include <kyfan/models/traffic.hpp>
#include <timing.hpp>

namespace {

using Eigen::VectorXd;
constexpr double goal = 1e-6;

/// The textbook method on the library's shortest paths, with an exact line search.
class FrankWolfe {
public:
    explicit FrankWolfe(const kyfan::RoadNetwork& network)
        : table_(network),
          loads_(network),
          tree_(table_.graph()),
          through_(VectorXd::Zero(table_.graph().nodes())) {}

    /// Returns the iterations.
    int solve() {
        loads_.set_flows(all_or_nothing());
        for (int iteration = 1;; ++iteration) {
            const VectorXd flows = loads_.flows();
            const VectorXd move = all_or_nothing() - flows;
            const double excess = -loads_.costs().dot(move);
            if (excess <= goal * loads_.costs().dot(flows + move)) {
                return iteration;
            }
            const auto descent = [&](double step) {
                loads_.set_flows(flows + step * move);
                const double slope = -loads_.costs().dot(move);
                return std::abs(slope) < 1e-6 * excess ? 0 : slope;
            };
            kyfan::detail::decreasing_root(descent, excess, 2.0 / (iteration + 2), 1.0);
        }
    }

    double relative_gap_of(const VectorXd& flows) {
        loads_.set_flows(flows);
        return loads_.costs().dot(flows) / loads_.costs().dot(all_or_nothing()) - 1;
    }

private:
    /// Loads each tree from its leaves inwards, in one pass over its nodes.
    VectorXd all_or_nothing() {
        VectorXd flows = VectorXd::Zero(loads_.flows().size());
        for (const auto& pairs : table_.by_origin()) {
            tree_.grow_from(pairs.front().origin, loads_.costs());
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

void compare(const std::filesystem::path& folder, const std::string& name, double toll_factor,
             double distance_factor) {
    const auto read = [&] {
        kyfan::RoadNetwork network =
            kyfan::read_tntp(folder / (name + "_net.tntp"), folder / (name + "_trips.tntp"));
        network.toll_factor = toll_factor;
        network.distance_factor = distance_factor;
        return network;
    };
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
    if (argc != 2) {
        throw std::invalid_argument("give the folder of the TNTP files");
    }
    std::printf("%-14s %9s %10s %14s %10s %7s\n", "network", "kyfan s", "iterations", "Frank-Wolfe s", "iterations",
                "ratio");
    compare(argv[1], "SiouxFalls", 0, 0);
    compare(argv[1], "ChicagoSketch", 0.02, 0.04);
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
