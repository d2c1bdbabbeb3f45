#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;

TEST_CASE("solve: the market in fixed-size float ends soon at the precision limit") {
    using Matrix = Eigen::Matrix<float, 5, 5>;
    using Vector = Eigen::Matrix<float, 5, 1>;
    const Market market;
    const auto f = kyfan::quadratic(Matrix(market.p.cast<float>()), Matrix(market.q.cast<float>()),
                                    Vector(market.offset.cast<float>()));
    const kyfan::Result<Vector> strict = kyfan::solve(f, kyfan::Box(5, -5.0, 5.0), {.tolerance = 1e-14});
    CHECK(strict.status == kyfan::Status::precision_limit);
    CHECK(strict.iterations < 500);
    CHECK(error(strict.x, market.solution) < 1e-5);
    const auto plain = kyfan::solve(f, kyfan::Box(5, -5.0, 5.0));
    CHECK(plain.converged());
    CHECK(error(plain.x, market.solution) < 1e-5);
}

TEST_CASE("solve: long double reaches beyond double") {
    using Vector = Eigen::Matrix<long double, Eigen::Dynamic, 1>;
    const auto f = kyfan::variational([](const Vector& x) { return x.array().square() - 2; });
    const auto result = kyfan::solve(f, kyfan::orthant(1), {.tolerance = 1e-18});
    CHECK(result.converged());
    CHECK(std::abs(result.x[0] - std::sqrt(2.0L)) < 1e-18L);
}

TEST_CASE("solve: the market as a quadratic bifunction") {
    const Market market;
    const auto result = kyfan::solve(kyfan::quadratic(market.p, market.q, market.offset), kyfan::Box(5, -5.0, 5.0),
                                     VectorXd::Ones(5));
    CHECK(result.converged());
    CHECK(error(result.x, market.solution) < 1e-8);
}
