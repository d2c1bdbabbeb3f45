#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// g(x) = ‖x‖₂, which no coordinate can be split from.
struct Length {
    static double value(const VectorXd& x) { return x.norm(); }
    static void prox(double step, const VectorXd& x, VectorXd& out) {
        out = x * std::max(0.0, 1 - step / x.norm());
    }
};

/// `pull` is a subgradient of g plus a normal to the set, both at the solution.
void check_planted(const auto& g, const auto& set, const VectorXd& solution, const VectorXd& pull,
                   const auto& method) {
    for (int seed = 0; seed < 10; ++seed) {
        Random random(seed);
        const MatrixXd matrix = random.monotone(4, 2) + MatrixXd::Identity(4, 4) / 2;
        const auto f = kyfan::mixed(kyfan::variational(linear(matrix, -matrix * solution - pull)), g);
        const auto result = kyfan::solve(f, set, random.vector(4), method);
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK(error(result.x, solution) < 1e-8);
    }
}

}  // namespace

TEST_CASE("mixed: planted solutions with a nonsmooth term") {
    const VectorXd solution = vec(0, -0.6, 0, 0.8);
    const VectorXd subgradient = vec(0.3, -1, -0.9, 1);
    const kyfan::Box box(4, -1.0, 0.8);
    check_planted(kyfan::L1Norm(2), box, solution, 2 * subgradient + vec(0, 0, 0, 1), kyfan::Automatic{});
    check_planted(kyfan::L1Norm(2), box, solution, 2 * subgradient + vec(0, 0, 0, 1), kyfan::Extragradient{});
    const kyfan::Halfspace half(vec(1, 1, 1, 1), 0.2);
    check_planted(Length{}, half, solution, solution + vec(1, 1, 1, 1), kyfan::Automatic{});
    check_planted(Length{}, half, VectorXd::Zero(4), subgradient / 2, kyfan::Automatic{});
}

TEST_CASE("mixed: the residual is the length of the prox step") {
    const auto f = kyfan::mixed(kyfan::variational(entrywise([](double x) { return x - 1; })), kyfan::L1Norm(0.25));
    CHECK(kyfan::solve(f, kyfan::whole_space(1), vec(3), {.max_iterations = 0}).residual == 3 - 0.75);
    CHECK(f(vec(3), vec(-1)) == -8 - 0.5);
    const auto alone = kyfan::mixed(kyfan::variational(entrywise([](double) { return 0; })), kyfan::L1Norm());
    CHECK(error(kyfan::solve(alone, kyfan::Box(vec(-9, 2), vec(9, 9)), vec(5, 5)).x, vec(0, 2)) < 1e-8);
}
