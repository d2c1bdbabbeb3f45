// Finds the toll that minimises the total time of all trips, from the sensitivity of the drivers' equilibrium.

#include <kyfan/models/sensitivity.hpp>
#include <kyfan/sets/simplex.hpp>
#include <support/program.hpp>

namespace {

using Eigen::VectorXd;

/// In minutes, on a motorway that jams and on a country road.
VectorXd times(const VectorXd& flows) { return VectorXd{{10 + flows[0] * flows[0] / 100, 25 + flows[1] / 5}}; }

/// The gradient of the total time in the flows.
VectorXd marginal_times(const VectorXd& flows) {
    return VectorXd{{10 + 3 * flows[0] * flows[0] / 100, 25 + 2 * flows[1] / 5}};
}

struct Trial {
    double toll;
    VectorXd flows;
    double slope;  ///< Of the total time in the toll.
};

Trial try_toll(double toll) {
    const VectorXd on_motorway = VectorXd::Unit(2, 0);
    const auto f =
        kyfan::variational([&](const VectorXd& flows) -> VectorXd { return times(flows) + toll * on_motorway; });
    const kyfan::Simplex trips(2, 60);
    const auto result = kyfan::solve(f, trips);
    // One adjoint gives the slope in a toll on every road at once.
    const VectorXd slopes = kyfan::Sensitivity(f, trips, result).backward(marginal_times(result.x));
    std::cout << "toll " << toll << ": total time " << result.x.dot(times(result.x)) << ", slope " << slopes[0]
              << '\n';
    return {toll, result.x, slopes.dot(on_motorway)};
}

}  // namespace

int main(int argc, char** argv) {
    example::Program program(
        "Finds the toll on a motorway, in minutes, that minimises the total time of 60 trips.");
    return program.run(argc, argv, [] {
        constexpr double flat = 1e-7;
        Trial before = try_toll(0);
        Trial now = try_toll(1);
        for (int step = 0; step < 30 && std::abs(now.slope) > flat; ++step) {  // the secant method on the slope
            const double toll = now.toll - now.slope * (now.toll - before.toll) / (now.slope - before.slope);
            before = std::exchange(now, try_toll(std::clamp(toll, now.toll - 5, now.toll + 5)));
        }
        std::cout << "best toll: " << now.toll << ", with " << now.flows[0]
                  << " on the motorway and a total time of " << now.flows.dot(times(now.flows)) << '\n';
        return std::abs(now.slope) <= flat;
    });
}
