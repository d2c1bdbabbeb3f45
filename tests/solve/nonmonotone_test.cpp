#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;

namespace {

/// Kojima and Shindo (1986), and Josephy (1979), differ in three coefficients.
Field kojima(double second, double third, double constant) {
    return [=](const VectorXd& x) {
        const double a = x[0] * x[0];
        const double b = x[1] * x[1];
        return vec(
            3 * a + 2 * x[0] * x[1] + 2 * b + x[2] + 3 * x[3] - 6, 2 * a + x[0] + b + second * x[2] + 2 * x[3] - 2,
            3 * a + x[0] * x[1] + 2 * b + 2 * x[2] + third * x[3] - constant, a + 3 * b + 2 * x[2] + 3 * x[3] - 3);
    };
}

/// Mathiesen (1987), in the activity and three prices.
Field walras(double share, double second, double third) {
    return [=](const VectorXd& x) {
        const double income = second * x[2] + third * x[3];
        return vec(x[2] + x[3] - x[1], x[0] - share * income / x[1], second - x[0] - (1 - share) * income / x[2],
                   third - x[0]);
    };
}

VectorXd solved(const Field& field, const VectorXd& start) {
    const auto result = kyfan::solve(kyfan::variational(field), kyfan::orthant(start.size()), start);
    CAPTURE(start, result);
    CHECK(result.converged());
    return result.x;
}

}  // namespace

TEST_CASE("nonmonotone: Kojima-Shindo and Josephy from the published starts and from others") {
    std::vector<VectorXd> starts{vec(0, 0, 0, 0), vec(1, 1, 1, 1), vec(100, 100, 100, 100), vec(1, 0, 1, 0),
                                 vec(1, 0, 0, 0), vec(0, 1, 1, 0), vec(0, 1, 0, 1),         vec(1.25, 0, 0, 0.5)};
    Random random(1);
    std::generate_n(std::back_inserter(starts), 50,
                    [&] { return VectorXd(random.vector(4, -3, 4).array().exp()); });
    const VectorXd shared = vec(std::sqrt(6.0) / 2, 0, 0, 0.5);
    for (const VectorXd& start : starts) {
        const VectorXd x = solved(kojima(10, 9, 9), start);
        CHECK(std::min(error(x, shared), error(x, vec(1, 0, 3, 0))) < 1e-8);
        CHECK(error(solved(kojima(3, 3, 1), start), shared) < 1e-8);
    }
}

TEST_CASE("nonmonotone: Mathiesen's economy has a ray of prices") {
    const auto check = [](const Field& field, double activity, const VectorXd& prices) {
        const VectorXd x = solved(field, VectorXd::Ones(4));
        CHECK(std::abs(x[0] - activity) < 1e-8);
        CHECK(error(x.tail(3) / x[1], prices / prices[0]) < 1e-8);
    };
    check(walras(0.9, 5, 3), 3, vec(6, 1, 5));
    check(walras(0.75, 1, 0.5), 0.5, vec(3, 1, 2));
    check(walras(0.75, 1, 2), 0.75, vec(1, 1, 0));

    const Field excess = [](const VectorXd& p) {
        return vec(-0.9 * (5 * p[1] + 3 * p[2]) / p[0], 5 - 0.1 * (5 * p[1] + 3 * p[2]) / p[1], 3);
    };
    const MatrixXd rows{{1, 1, 1}, {1, -1, -1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const auto result =
        kyfan::solve(kyfan::variational(excess),
                     kyfan::Polyhedron(rows, vec(1, -inf, 0, 0, 0), vec(1, 0, inf, inf, inf)), vec(1, 1, 1));
    CHECK(result.converged());
    CHECK(error(result.x, vec(0.5, 1.0 / 12, 5.0 / 12)) < 1e-8);
    CHECK(error(result.multipliers, vec(0, 3, 0, 0, 0)) < 1e-7);
}

TEST_CASE("nonmonotone: random affine problems on a bounded box") {
    for (int seed = 0; seed < 100; ++seed) {
        Random random(seed);
        const int n = random.integer(2, 30);
        const MatrixXd matrix = random.matrix(n, n);
        const VectorXd offset = random.vector(n);
        const auto result = kyfan::solve(kyfan::affine(matrix, offset), kyfan::Box(n, -1.0, 1.0));
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK(error(result.x, (result.x - matrix * result.x - offset).cwiseMax(-1).cwiseMin(1)) < 1e-8);
    }
}
