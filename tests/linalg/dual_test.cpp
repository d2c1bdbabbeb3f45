#include <kyfan/bifunctions/variational.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("dual numbers: each function has the slope of its central difference") {
    const auto check = [](const auto& function) {
        kyfan::detail::Dual<double> x = 0.3;
        x.tangents[2] = 1;
        const auto y = function(x);
        CHECK(std::abs(y.value - function(0.3)) < 1e-15);
        CHECK(std::abs(y.tangents[2] - (function(0.3 + 1e-6) - function(0.3 - 1e-6)) / 2e-6) < 1e-8);
        CHECK(y.tangents[0] == 0);
    };
    using std::abs, std::max, std::min;
    check([](auto x) { return (2 - x) * x / (1 + x * x) + abs(-x); });
    check(
        [](auto x) { return sqrt(x) + cbrt(-x) + erf(x) + 2 * exp(x) + 3 * expm1(x) + log(x) / 2 + 5 * log1p(x); });
    check([](auto x) { return pow(x, 2.5) + pow(2, x) + pow(x, x) + pow(-x, 3); });
    check([](auto x) { return sin(x) + 2 * cos(x) + 3 * tan(x) + asin(x) / 2 + acos(x) / 3 + 2 * atan(x); });
    check([](auto x) { return sinh(x) + 2 * cosh(x) + 3 * tanh(x) + max(x, 0.1) + 2 * min(x, 0.1); });
}

TEST_CASE("dual numbers: a Jacobian through Eigen's own functions") {
    const MatrixXd matrix{{1, 2}, {3, 4}};
    const auto field = [&](const auto& x) {
        return (matrix * x + (x.array().pow(3) + x.array().sqrt()).matrix() / 2 + x * x.squaredNorm()).eval();
    };
    const MatrixXd expected = matrix + MatrixXd{{1.75 + 19, 8}, {8, 24.125 + 49}};
    CHECK(error(kyfan::variational(field, kyfan::AutoDiff{}).jacobian(vec(1, 4)), expected) < 1e-13);
}
