#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

// Sets and Bregman functions given in double serve a solve in any scalar type and size.
TEMPLATE_TEST_CASE("solve: parts in double with vectors of another type", "", Eigen::Vector3f,
                   (Eigen::Matrix<long double, Eigen::Dynamic, 1>)) {
    using Scalar = typename TestType::Scalar;
    const VectorXd solution = vec(0.2, 0.3, 0.5);
    const TestType target = (solution + vec(1, 1, 1)).cast<Scalar>();
    const auto f = kyfan::variational([&](const TestType& x) { return x - target; });
    const kyfan::Polyhedron half(MatrixXd::Ones(1, 3), vec(-inf), vec(1));
    const TestType start = TestType::Constant(3, Scalar(0.25));
    const auto check = [&](const kyfan::Result<TestType>& result) {
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, solution) < (std::same_as<Scalar, float> ? 1e-4 : 1e-11));
    };
    check(kyfan::solve(kyfan::affine(Eigen::Matrix<Scalar, 3, 3>::Identity(), -target), half, start));
    check(kyfan::solve(f, half, start, kyfan::BregmanExtragradient(kyfan::KLD{})));
    check(kyfan::solve(f, kyfan::Simplex(3), start,
                       kyfan::InertialPopov(kyfan::GQK(MatrixXd{{2, 1, 0}, {1, 2, 0}, {0, 0, 1}}))));
}
