#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// Infinite unless both are mixed strategies.
double game_gap(const MatrixXd& payoffs, const kyfan::SaddleResult<double>& result) {
    const auto mixed = [](const VectorXd& weights) {
        return weights.minCoeff() >= 0 && std::abs(weights.sum() - 1) < 1e-13;
    };
    return mixed(result.minimiser) && mixed(result.maximiser)
               ? (payoffs.transpose() * result.minimiser).maxCoeff() - (payoffs * result.maximiser).minCoeff()
               : inf;
}

}  // namespace

TEST_CASE("matrix game: two by two by the textbook formula in either geometry") {
    const MatrixXd payoffs{{3, -1}, {-2, 1}};
    const kyfan::MatrixGame game(payoffs);
    for (const auto& result : {kyfan::solve(game), kyfan::solve(game, kyfan::RestartedExtragradient{}),
                               kyfan::solve(game, kyfan::RestartedExtragradient(kyfan::KLD{}))}) {
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, vec(3, 4, 2, 5) / 7) < 1e-9);
        CHECK(std::abs(result.value - 1.0 / 7) < 1e-9);
    }
    const auto start = kyfan::solve(game, vec(1, 0, 1, 0), {.max_iterations = 0});
    CHECK(start.status == kyfan::Status::iteration_limit);
    CHECK(start.duality_gap() == 5);
}

TEST_CASE("matrix game: degenerate and badly scaled games in both storages") {
    Random random(4);
    const MatrixXd plain = random.matrix(12, 9);
    MatrixXd pure = random.matrix(6, 7);
    pure.row(2).setConstant(-3);
    pure.col(4).setConstant(3);
    pure(2, 4) = 0.25;
    const std::vector<MatrixXd> games{plain,
                                      plain.transpose(),
                                      plain.replicate(3, 2),
                                      pure,
                                      MatrixXd::Zero(4, 3),
                                      MatrixXd::Ones(1, 1),
                                      plain.row(0),
                                      plain.col(0),
                                      random.matrix(30, 2) * random.matrix(2, 30),
                                      random.matrix(25, 25).array().round(),
                                      random.monotone(21, 0),
                                      MatrixXd::Identity(20, 20),
                                      1e-9 * plain,
                                      1e9 * plain,
                                      plain.array() + 1e3,
                                      random.vector(12, -8, 0).array().exp().matrix().asDiagonal() * plain};
    for (const MatrixXd& payoffs : games) {
        const Sparse sparse = payoffs.sparseView();
        const double tolerance =
            1e-10 * (payoffs.maxCoeff() - payoffs.minCoeff()) + 1e-14 * payoffs.cwiseAbs().maxCoeff();
        for (const auto& result :
             {kyfan::solve(kyfan::MatrixGame(payoffs)), kyfan::solve(kyfan::MatrixGame(sparse))}) {
            CAPTURE(payoffs, result);
            CHECK(result.converged());
            CHECK(result.iterations < 100);
            CHECK(game_gap(payoffs, result) <= tolerance);
        }
    }
    CHECK(kyfan::solve(kyfan::MatrixGame(pure)).value == 0.25);
}

TEST_CASE("matrix game: restarts reach a small gap in the entropy") {
    const MatrixXd payoffs = Random(5).matrix(10, 14);
    const auto result =
        kyfan::solve(kyfan::MatrixGame(payoffs), kyfan::RestartedExtragradient(kyfan::KLD{}), {.tolerance = 1e-7});
    CHECK(result.converged());
    CHECK(game_gap(payoffs, result) <= 1e-7);
    CHECK(refuses([] { return kyfan::MatrixGame(MatrixXd(0, 3)); }, "at least one strategy"));
    CHECK(refuses([] { return kyfan::MatrixGame(MatrixXd{{1, not_a_number}}); }, "A(0, 1) is nan"));
}

TEST_CASE("saddle problem: the gap bounds the true one and vanishes at the saddle point") {
    // L = ‖x‖²/2 + ⟨y, c − x⟩ with y on the unit ball: x = y = c/‖c‖, and the value is ‖c‖ − 1/2.
    const VectorXd c = vec(3, 4);
    const kyfan::SaddleProblem problem(
        kyfan::whole_space(2), kyfan::Ball(vec(0, 0), 1),
        [&](const VectorXd& x, const VectorXd& y) { return x.squaredNorm() / 2 + y.dot(c - x); },
        [](const VectorXd& x, const VectorXd& y) { return x - y; },
        [&](const VectorXd& x, const VectorXd& /*y*/, VectorXd& out) { out = c - x; });
    const auto result = kyfan::solve(problem, {.tolerance = 1e-11});
    CHECK(result.converged());
    CHECK(error(result.x, vec(0.6, 0.8, 0.6, 0.8)) < 1e-5);
    CHECK(std::abs(result.value - 4.5) < 1e-10);
    CHECK(error(kyfan::solve(problem).x, vec(0.6, 0.8, 0.6, 0.8)) < 1e-8);
    // At the origin the maximiser gains ‖c‖, and the minimiser nothing.
    CHECK(std::abs(kyfan::solve(problem, {.max_iterations = 0}).duality_gap() - 5) < 1e-12);
}
