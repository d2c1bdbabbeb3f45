// Frictional contact beside the best of four solvers of Siconos, each to a usual error of 1e-8 within 5 s.
// The argument is a folder of problems with an index.csv.

#include <cstdio>
#include <fstream>
#include <peers/siconos_contact.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

constexpr double accuracy = 1e-8;
constexpr double time_limit = 5;
constexpr unsigned disguises = 5;

struct Tally {
    int problems = 0;
    int solved = 0;
    int solved_by_peer = 0;
    int disguised = 0;
    int compared = 0;
    double log_ratios = 0;
    double log_default_ratios = 0;
};

void compare(const std::string& name, const Contacts& problem, Tally& tally) {
    const PeerTime peer = best_of_siconos(problem, accuracy, time_limit);
    kyfan::Options options{.time_limit = std::chrono::duration<double>(time_limit)};
    kyfan::ContactResult<double> result;
    unsigned disguised = 0;
    for (unsigned seed = 1; seed <= disguises; ++seed) {
        const DisguisedContacts changed(problem, seed);
        result = kyfan::solve(changed.model(), options);
        disguised += result.converged() && problem.error(changed.to_given * result.x) <= accuracy ? 1U : 0U;
    }
    const auto solve = [&] { result = kyfan::solve(problem.model(), options); };
    const double by_default = least_seconds_of(solve);
    const double error = problem.error(result.x);
    bool solved = result.converged() && error <= accuracy;
    options.tolerance = accuracy;
    const double own = least_seconds_of(solve);
    solved = solved && problem.error(result.x) <= accuracy;

    std::printf("%-13s %8ld %9.2f%c %9.2f %8.0e %7u of %u %9.2f %s\n", name.c_str(), problem.friction.size(),
                1e3 * own, solved ? ' ' : '*', 1e3 * by_default, error, disguised, disguises, 1e3 * peer.seconds,
                peer.solver);
    std::fflush(stdout);
    ++tally.problems;
    tally.solved += solved ? 1 : 0;
    tally.disguised += disguised == disguises ? 1 : 0;
    if (std::isfinite(peer.seconds)) {
        ++tally.solved_by_peer;
        tally.compared += solved ? 1 : 0;
        tally.log_ratios += solved ? std::log(peer.seconds / own) : 0;
        tally.log_default_ratios += solved ? std::log(peer.seconds / by_default) : 0;
    }
}

}  // namespace

int main(int argc, char** argv) try {
    const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
    std::ifstream index(folder / "index.csv");
    std::string line;
    if (!std::getline(index, line)) {
        throw std::runtime_error(folder.string() + " has no index.csv");
    }
    std::printf("%-13s %8s %9s  %9s %8s %12s %9s   (ms; * is unsolved)\n", "problem", "contacts", "kyfan",
                "default", "error", "disguised", "Siconos");
    Tally tally;
    while (std::getline(index, line)) {
        const std::string name = line.substr(0, line.find(','));
        compare(name, Contacts::read((folder / name).string()), tally);
    }
    std::printf("of %d: kyfan %d, in every disguise %d, Siconos %d\n", tally.problems, tally.solved,
                tally.disguised, tally.solved_by_peer);
    if (tally.compared > 0) {
        std::printf("geometric mean of Siconos/kyfan over %d: %.2f, and %.2f with default options\n",
                    tally.compared, std::exp(tally.log_ratios / tally.compared),
                    std::exp(tally.log_default_ratios / tally.compared));
    }
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
}
