#include <kyfan/newton/merit.hpp>
#include <kyfan/newton/scaling.hpp>
#include <support/plain_problem.hpp>

using namespace test;
namespace detail = kyfan::detail;

TEST_CASE("merit: it is zero where the conditions hold and near the residual elsewhere") {
    CHECK(detail::fischer_burmeister(3.0, 4.0) == 2);
    CHECK(detail::fischer_burmeister(-3.0, 4.0) == -4);
    CHECK(detail::fischer_burmeister(0.0, 4.0) == 0);
    CHECK(detail::fischer_burmeister(1e200, -2.0) == -2);
    CHECK(std::abs(detail::fischer_burmeister(1.0, 1e-20) / 1e-20 - 1) < 1e-15);
}

TEST_CASE("scaling: units fitted to the terms follow a change of the user's units") {
    Random random(1);
    const MatrixXd matrix = random.matrix(6, 6);
    const VectorXd offset = random.vector(6);
    const VectorXd x = vec(1, 0, 0.01, 0, 3, 0);
    const auto fitted = [&](const VectorXd& of_x, const VectorXd& of_field) {
        PlainProblem problem(form_of(VectorXd::Zero(6), VectorXd::Constant(6, inf)),
                             MatrixXd(of_field.asDiagonal() * matrix * of_x.cwiseInverse().asDiagonal()),
                             of_field.cwiseProduct(offset));
        const Iterate at = problem.at(x.cwiseProduct(of_x));
        detail::Scaling<double> scaling;
        scaling.reset(problem.conditions().form);
        scaling.fit_to_terms(problem.conditions(), at);
        return std::pair<VectorXd, VectorXd>(scaling.units().z.cwiseQuotient(of_x),
                                             scaling.units().g.cwiseQuotient(of_field));
    };
    const auto plain = fitted(VectorXd::Ones(6), VectorXd::Ones(6));
    const auto other = fitted(random.vector(6, -20, 20).array().exp(), random.vector(6, -20, 20).array().exp());
    CHECK(error(plain.first, other.first) < 1e-12);
    CHECK(error(plain.second, other.second) < 1e-12);
    CHECK((plain.first.array() > 0).all());
}

TEST_CASE("scaling: equilibration brings the largest entry of each row near 1") {
    Random random(2);
    const VectorXd spread = random.vector(8, -12, 12).array().exp();
    const MatrixXd matrix = spread.asDiagonal() * random.monotone(8, 8, 0) * spread.asDiagonal();
    const MatrixXd rows = random.vector(3, -12, 12).array().exp().matrix().asDiagonal() * random.matrix(3, 8);
    PlainProblem problem(form_of(VectorXd::Zero(8), VectorXd::Ones(8), rows, VectorXd::Zero(3), VectorXd::Ones(3)),
                         matrix, VectorXd::Ones(8));
    const Iterate at = problem.at(VectorXd::Zero(8));
    detail::Scaling<double> scaling;
    scaling.reset(problem.conditions().form);
    scaling.equilibrate(problem.conditions(), at);
    MatrixXd whole(11, 11);
    whole << matrix, rows.transpose(), rows, MatrixXd::Zero(3, 3);
    const MatrixXd scaled = scaling.units().g.cwiseInverse().asDiagonal() * whole * scaling.units().z.asDiagonal();
    CHECK(error(scaled, scaled.transpose()) < 1e-14);
    CHECK(error(scaled.cwiseAbs().rowwise().maxCoeff(), VectorXd::Ones(11)) < 0.5);
}
