// The plain solve on polyhedra: quadratic programs beside Clarabel.
// The arguments are folders of programs, each with an index.csv.

#include <cstdio>
#include <optional>
#include <programs.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

constexpr int rounds = 3;

struct PeerTime {
    double seconds = 0;
    double objective = 0;
};

std::optional<PeerTime> clarabel(const QuadraticProgram& program) {
    const std::string command = std::string(KYFAN_CLARABEL) + " '" + program.stem + "' 2>/dev/null";
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> output(popen(command.c_str(), "r"), pclose);
    std::array<char, 128> line{};
    if (!output || std::fgets(line.data(), line.size(), output.get()) == nullptr) {
        return std::nullopt;
    }
    char* rest = nullptr;
    const double seconds = std::strtod(line.data(), &rest);
    return PeerTime{seconds, std::strtod(rest, nullptr)};  // NaN where it has given up
}

struct Tally {
    int programs = 0;
    int timed = 0;
    int solved = 0;
    int solved_by_peer = 0;
    int shuffled = 0;
    int skewed = 0;
    double log_ratios = 0;
};

void compare(const QuadraticProgram& program, Tally& tally) {
    const kyfan::Options options{.time_limit = std::chrono::seconds(30)};
    kyfan::Result<VectorXd> plain;
    double own = std::numeric_limits<double>::infinity();
    std::optional<PeerTime> peer;
    // The two take turns, since the speed of a shared machine drifts.
    for (int round = 0; round < rounds; ++round) {
        own = std::min(own, least_seconds_of([&] { plain = program.solve(options); }));
        const std::optional<PeerTime> latest = clarabel(program);
        peer = latest && (!peer || latest->seconds < peer->seconds) ? latest : peer;
    }

    kyfan::Result<VectorXd> result;
    QuadraticProgram changed = program;
    const auto back = changed.shuffle(1);
    const double shuffled_time = seconds_of([&] { result = changed.solve(options); });
    const bool shuffled = result.converged() && program.solved_by(back * result.x);
    changed = program;
    changed.skew_about(plain.x, 1);
    const double skewed_time = seconds_of([&] { result = changed.solve(options); });
    const bool skewed = result.converged() && changed.meets_conditions(result.x, result.multipliers);

    const bool solved = plain.converged() && program.solved_by(plain.x);
    const bool solved_by_peer = peer && program.is_optimal(peer->objective);
    const auto mark = [](bool right) { return right ? ' ' : '*'; };
    std::printf("%-10s %10.2f%c %10.2f%c %10.2f%c %10.2f%c\n", program.name.c_str(), 1e3 * own, mark(solved),
                peer ? 1e3 * peer->seconds : 0, mark(solved_by_peer), 1e3 * shuffled_time, mark(shuffled),
                1e3 * skewed_time, mark(skewed));
    ++tally.programs;
    tally.solved += solved ? 1 : 0;
    tally.solved_by_peer += solved_by_peer ? 1 : 0;
    tally.shuffled += shuffled ? 1 : 0;
    tally.skewed += skewed ? 1 : 0;
    if (peer) {
        ++tally.timed;
        tally.log_ratios += std::log((peer->seconds + 1e-3) / (own + 1e-3));
    }
}

void compare_all(const std::filesystem::path& folder, Tally& tally) {
    std::ifstream index(folder / "index.csv");
    std::string line;
    if (!std::getline(index, line)) {
        throw std::runtime_error(folder.string() + " has no index.csv");
    }
    while (std::getline(index, line)) {
        std::ranges::replace(line, ',', ' ');
        std::string name;
        std::string sizes;
        double constant = 0;
        double optimum = 0;
        std::istringstream(line) >> name >> sizes >> sizes >> constant >> optimum;
        compare({folder, name, constant, optimum}, tally);
    }
}

}  // namespace

int main(int argc, char** argv) try {
    Tally tally;
    std::printf("%-10s %11s %11s %11s %11s   (ms; * is wrong or unfinished)\n", "program", "kyfan", "Clarabel",
                "shuffled", "skew");
    for (int k = 1; k < argc; ++k) {
        compare_all(argv[k], tally);
    }
    std::printf("of %d: kyfan %d, Clarabel %d, shuffled %d, skew %d\n", tally.programs, tally.solved,
                tally.solved_by_peer, tally.shuffled, tally.skewed);
    if (tally.timed > 0) {
        std::printf("geometric mean of (Clarabel + 1 ms)/(kyfan + 1 ms): %.2f\n",
                    std::exp(tally.log_ratios / tally.timed));
    }
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
}
