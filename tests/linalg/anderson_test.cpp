#include <kyfan/linalg/anderson.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("anderson: like GMRES it solves a small linear system though the plain iteration diverges") {
    for (const Index n : {1, 2, 5}) {
        Random random(static_cast<int>(n));
        const MatrixXd matrix = random.monotone(n, n, 3) + 3 * MatrixXd::Identity(n, n);
        const VectorXd solution = random.vector(n);
        kyfan::detail::Anderson<VectorXd> anderson(kyfan::EuclideanSpace{}, n);
        VectorXd x = VectorXd::Zero(n);
        for (Index k = 0; k < n + 2; ++k) {
            const VectorXd residual = matrix * (solution - x);
            anderson.extrapolate(kyfan::EuclideanSpace{}, x + residual, residual, x);
        }
        CHECK(error(x, solution) < 1e-6);
    }
}
