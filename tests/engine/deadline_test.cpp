// The stop flag and the time limit share one mechanism. The flag is set here by F itself, so no test reads a clock.

#include <kyfan/kyfan.hpp>
#include <support/data.hpp>
#include <support/helpers.hpp>

using namespace test;
using kyfan::Status;

namespace {

/// Sets its flag at one evaluation.
struct Fuse {
    std::atomic<bool> flag{false};
    int evaluation = 0;
    int calls = 0;

    Field around(const Field& f) {
        return [this, f](const VectorXd& x) {
            flag = ++calls >= evaluation;
            return f(x);
        };
    }
};

/// The convex sequences of this length, on which a projection takes thousands of factorisations.
kyfan::Polyhedron<double, true> convex_sequences(Index n) {
    Sparse rows(n - 2, n);
    rows.reserve(Eigen::VectorXi::Constant(n, 3));
    for (Index i = 0; i < n - 2; ++i) {
        rows.insert(i, i) = rows.insert(i, i + 2) = 1;
        rows.insert(i, i + 1) = -2;
    }
    return {rows, VectorXd::Zero(n - 2), VectorXd::Constant(n - 2, inf)};
}

/// The evaluations of a last convergence test.
constexpr int verdict_evaluations = 30;

}  // namespace

TEST_CASE("deadline: a flag set within a Jacobian or a Krylov step ends it, and the solve can be resumed") {
    constexpr Index n = 80;
    Random random(3);
    const MatrixXd matrix = random.monotone(n, 3) + 1e-2 * MatrixXd::Identity(n, n);
    const VectorXd answer = random.vector(n);
    const auto interrupt = [&](const auto& set, int evaluation) {
        Fuse fuse{.evaluation = evaluation};
        kyfan::Solver solver(kyfan::variational(fuse.around(linear(matrix, -matrix * answer))), set,
                             VectorXd::Zero(n));
        const auto first = solver.run({.stop = &fuse.flag});
        CAPTURE(evaluation, first);
        CHECK(first.status == Status::stopped);
        CHECK(fuse.calls <= evaluation + verdict_evaluations);
        CHECK(error(solver.run(kyfan::Options{}).x, answer) < 1e-6);
    };
    interrupt(kyfan::whole_space(n), 10);
    // Known only by its projection, the ball leaves no Jacobian to take.
    const kyfan::detail::AnySet<double> ball(kyfan::Ball(VectorXd::Zero(n), 100));
    const auto whole = kyfan::solve(kyfan::variational(linear(matrix, -matrix * answer)), ball, VectorXd::Zero(n));
    for (int sixths = 1; sixths < 6; ++sixths) {
        interrupt(ball, static_cast<int>(whole.evaluations) * sixths / 6);
    }
}

TEST_CASE("deadline: it ends the first projection") {
    constexpr Index n = 20'000;
    const auto set = convex_sequences(n);
    const VectorXd wave = VectorXd::LinSpaced(n, 0, 30).array().sin();
    const auto f = kyfan::variational(Field([&](const VectorXd& x) -> VectorXd { return x - wave; }));
    const std::atomic<bool> stop{true};
    for (const auto& [options, status] : {std::pair(kyfan::Options{.stop = &stop}, Status::stopped),
                                          std::pair(kyfan::Options{.time_limit = {}}, Status::time_limit)}) {
        for (const auto& result :
             {kyfan::solve(f, set, wave, options), kyfan::solve(f, set, wave, kyfan::Extragradient{}, options)}) {
            CHECK(result.status == status);
            CHECK(result.x == wave);
            CHECK(result.evaluations < verdict_evaluations);
        }
    }
}

TEST_CASE("deadline: it ends a projection on the hardest public polyhedra") {
    for (const IndexRow& row : data_index("qp-hard")) {
        if (row.at("name") != "YAO" && row.at("name") != "LISWET1") {
            continue;
        }
        const std::string stem = data_folder("qp-hard") / row.at("name");
        const kyfan::Polyhedron set(kyfan::read_matrix<Sparse>(stem + ".A.mtx"),
                                    kyfan::read_matrix<VectorXd>(stem + ".l.mtx"),
                                    kyfan::read_matrix<VectorXd>(stem + ".u.mtx"));
        const auto f = kyfan::affine(kyfan::read_matrix<Sparse>(stem + ".P.mtx"),
                                     kyfan::read_matrix<VectorXd>(stem + ".q.mtx"));
        const std::atomic<bool> stop{true};
        CHECK(kyfan::solve(f, set, {.stop = &stop}).status == Status::stopped);
        CHECK(kyfan::solve(f, set, kyfan::Extragradient{},
                           {.tolerance = 0, .time_limit = std::chrono::milliseconds(100)})
                  .status == Status::time_limit);
    }
}

TEST_CASE("deadline: the regrets of a game are left out once it has passed") {
    std::atomic<bool> stop{false};
    kyfan::NashGame game;
    game.add_player(kyfan::Box(1, 0.0, 9.0), {.gradient = [](const VectorXd& x) { return vec(x[0] - 2); }});
    CHECK(kyfan::solve(game, {.stop = &stop}).players[0].regret < 1e-12);
    stop = true;
    const auto result = kyfan::solve(game, {.stop = &stop});
    CHECK(result.status == Status::stopped);
    CHECK(std::isnan(result.players[0].regret));
}
