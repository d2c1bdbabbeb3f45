// The plain solve beside other solvers.
// It prints its tables, and draws the ratios in peers.png.

#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <kyfan/kyfan.hpp>
#include <peers/peers.hpp>
#include <support/gnuplot.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

constexpr double no_answer = std::numeric_limits<double>::infinity();

void set_alarm(double seconds) {
    const itimerval timer{{},
                          {static_cast<time_t>(seconds), static_cast<suseconds_t>(1e6 * std::fmod(seconds, 1))}};
    setitimer(ITIMER_REAL, &timer, nullptr);
}

/// The time at the loosest of the tolerances loosest, loosest/10, … that passes the check. The solver runs in a
/// process of its own, which ends if one solve takes longer than `patience`.
template <class Problem>
double time_of(const Contender& contender, const Problem& problem, double loosest, double patience) {
    std::array<int, 2> channel{};
    std::fflush(stdout);
    if (pipe(channel.data()) != 0) {
        throw std::runtime_error("cannot open a pipe");
    }
    double time = no_answer;
    if (fork() == 0) {
        const bool quiet =
            std::freopen("/dev/null", "w", stdout) != nullptr && std::freopen("/dev/null", "w", stderr) != nullptr;
        const Solve solve = contender.prepare();
        for (int tightening = 0; quiet && tightening < 9 && time == no_answer; ++tightening) {
            const double tolerance = loosest / std::pow(10.0, tightening);
            set_alarm(patience);
            const bool solved = problem.solved_by(solve(tolerance));
            set_alarm(0);
            time = solved ? least_seconds_of([&] { solve(tolerance); }) : time;
        }
        _exit(write(channel[1], &time, sizeof time) > 0 ? 0 : 1);
    }
    close(channel[1]);
    time = read(channel[0], &time, sizeof time) > 0 ? time : no_answer;
    close(channel[0]);
    wait(nullptr);
    return time;
}

/// Ours gets the tolerance of the check, and no second try.
template <class Problem>
double own_time(const Problem& problem, const std::function<VectorXd()>& solve) {
    return problem.solved_by(solve()) ? least_seconds_of(solve) : no_answer;
}

/// The time and the name of the fastest. One that takes much longer than the best so far is cut short.
template <class Problem>
std::pair<double, std::string> best_of(const std::vector<Contender>& peers, const Problem& problem) {
    std::pair<double, std::string> best{no_answer, "no peer"};
    for (const Contender& peer : peers) {
        const double time =
            time_of(peer, problem, 1000 * problem.tolerance(), std::min(20.0, 1.5 * best.first + 0.1));
        best = time < best.first ? std::pair(time, peer.name) : best;
    }
    return best;
}

class Table {
public:
    template <class Matrix>
    void add(const std::string& family, Index size, const Complementarity<Matrix>& problem) {
        const double own = own_time(problem, [&] {
            return kyfan::solve(kyfan::affine(problem.matrix, problem.offset),
                                kyfan::orthant(problem.offset.size()), {.tolerance = problem.tolerance()})
                .x;
        });
        VectorXd image = problem.offset;
        const double product = least_seconds_of([&] { image.noalias() = problem.matrix * problem.offset; });
        std::vector<Contender> peers = petsc(problem);
        if constexpr (std::same_as<Matrix, MatrixXd>) {
            std::ranges::move(siconos(problem), std::back_inserter(peers));
            if (family == "saddle") {  // the iterative settings do not finish, so let the others set the pace
                std::rotate(peers.begin(), peers.begin() + std::min<std::ptrdiff_t>(3, std::ssize(peers)),
                            peers.end());
            }
        }
        const auto best = best_of(peers, problem);
        const double ratio = best.first / own;
        std::printf("%-9s %5ld %10.3f %9.0f %10.3f %7.1f  %s\n", family.c_str(), size, 1e3 * own, own / product,
                    1e3 * best.first, ratio, best.second.c_str());
        if (std::isfinite(ratio)) {
            log_sum_ += std::log(ratio);
            bars_ += std::to_string(count_++) + " \"" + family + " " + std::to_string(size) + "\" " +
                     std::to_string(ratio) + "\n";
        }
    }

    void finish() const {
        if (count_ > 0) {
            std::printf("geometric mean of the ratios: %.1f\n", std::exp(log_sum_ / count_));
            example::draw("peers.png",
                          "$bars << END\n" + bars_ +
                              "END\nset title 'Time of the best peer over that of the plain solve'\nset yrange "
                              "[0:*]\nset grid ytics\n"
                              "set style fill solid 0.7\nset boxwidth 0.7\nset xtics rotate by -45\nunset key\nset "
                              "rmargin 10\n"
                              "plot $bars using 1:3:xtic(2) with boxes linecolor '#3b6ea5', 1 linecolor 'black'\n");
        }
    }

private:
    std::string bars_;
    double log_sum_ = 0;
    int count_ = 0;
};

void complementarity() {
    std::printf("%-9s %5s %10s %9s %10s %7s\n", "family", "size", "kyfan ms", "products", "peer ms", "ratio");
    Table table;
    const auto around = [&](const std::string& family, int size, const auto& make) {
        for (unsigned seed = 1; const int percent : {80, 100, 120}) {
            table.add(family, size * percent / 100, make(size * percent / 100, seed++));
        }
    };
    around("market", 200, market);
    around("market", 2000, market);
    around("hphard", 1000, hphard);
    around("saddle", 1000, saddle);
    around("obstacle", 256, [](int side, unsigned /*seed*/) { return obstacle(side); });
    around("drift", 256, [](int side, unsigned /*seed*/) { return obstacle(side, 20); });
    table.finish();
}

void reaction(int side) {
    const Reaction problem(side);
    const auto f = kyfan::variational([&](const VectorXd& x) { return problem.field(x); },
                                      [&](const VectorXd& x) { return problem.jacobian(x); });
    const kyfan::Box box(Index{side} * side, 0.0, Reaction::ceiling);
    const double own =
        own_time(problem, [&] { return kyfan::solve(f, box, {.tolerance = problem.tolerance()}).x; });
    const auto [peer, name] = best_of(petsc(problem.linear, true), problem);
    std::printf("reaction %d: kyfan %.0f ms, %s %.0f ms, ratio %.1f\n", side, 1e3 * own, name.c_str(), 1e3 * peer,
                peer / own);
}

}  // namespace

int main() try {
    complementarity();
    reaction(300);
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
