// F has a logarithm, so that the solution is inside its bounds but may be dozens of orders nearer to them than the
// start. In both models x is exp(−cost), with factors that the rows fix.

#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// Takes the sums that the rows give at `solution`, and finds it again from an even start.
void check_entropy(const Sparse& sums, const VectorXd& costs, const VectorXd& solution, int most_iterations) {
    const Index n = costs.size();
    MatrixXd rows(sums.rows() + n, n);
    rows << MatrixXd(sums), MatrixXd::Identity(n, n);
    const VectorXd lower = (VectorXd(rows.rows()) << sums * solution, VectorXd::Zero(n)).finished();
    const VectorXd upper = (VectorXd(rows.rows()) << sums * solution, VectorXd::Constant(n, inf)).finished();
    const auto f =
        kyfan::variational(Field([&](const VectorXd& x) -> VectorXd { return costs.array() + x.array().log(); }),
                           [](const VectorXd& x) { return Sparse(x.cwiseInverse().asDiagonal()); });
    const auto result = kyfan::solve(f, kyfan::Polyhedron(Sparse(rows.sparseView()), lower, upper),
                                     VectorXd::Constant(n, solution.mean()), {.max_iterations = most_iterations});
    CAPTURE(n, result);
    CHECK(result.converged());
    CHECK(error(result.x.cwiseQuotient(solution), VectorXd::Ones(n)) < 1e-7);
}

}  // namespace

TEST_CASE("entropy: Boltzmann's distribution over forty orders") {
    const VectorXd energies = VectorXd::LinSpaced(30, 0, 92);
    check_entropy(MatrixXd::Ones(1, 30).sparseView(), energies, (1 - energies.array()).exp(), 60);
}

TEST_CASE("entropy: a gravity model of trips between zones on a line") {
    constexpr Index zones = 20;
    MatrixXd sums = MatrixXd::Zero(2 * zones, zones * zones);
    VectorXd costs(sums.cols());
    const VectorXd pulls = Random(1).vector(2 * zones);
    for (Index k = 0; k < costs.size(); ++k) {
        const Index origin = k / zones;
        const Index destination = k % zones;
        sums(origin, k) = sums(zones + destination, k) = 1;
        costs[k] = std::pow(static_cast<double>(origin - destination), 2) / 8;
    }
    check_entropy(sums.sparseView(), costs, (sums.transpose() * pulls - costs).array().exp(), 40);
}
