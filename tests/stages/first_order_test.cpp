#include <kyfan/stages/newton_krylov.hpp>
#include <kyfan/stages/sweeps.hpp>
#include <support/plain_problem.hpp>

using namespace test;
namespace detail = kyfan::detail;

TEST_CASE("sweeps: a diagonally dominant problem on a box, affine or not") {
    Random random(1);
    const MatrixXd matrix = random.matrix(12, 12) + 12 * MatrixXd::Identity(12, 12);
    const VectorXd planted = random.vector(12).cwiseMax(0);
    const VectorXd offset = (planted.array() == 0).cast<double>().matrix() - matrix * planted;
    const Form orthant = form_of(VectorXd::Zero(12), VectorXd::Constant(12, inf));
    for (const bool sparse : {false, true}) {
        PlainProblem affine(orthant, matrix, offset, sparse);
        PlainProblem cubic(
            orthant,
            [&](const VectorXd& x) -> VectorXd {
                return matrix * x + offset + (x.array().cube() - planted.array().cube()).matrix();
            },
            [&](const VectorXd& x) -> MatrixXd { return matrix + MatrixXd(3 * x.cwiseAbs2().asDiagonal()); },
            sparse);
        for (PlainProblem* problem : {&affine, &cubic}) {
            CHECK(error(problem->end_of(detail::make_stage<detail::Sweeps, double>, VectorXd::Ones(12)), planted) <
                  1e-12);
        }
    }
}

TEST_CASE("sweeps: a matrix with no diagonal is declined") {
    PlainProblem problem(form_of(vec(0, 0), vec(1, 1)), MatrixXd{{0, 1}, {-1, 0}}, vec(-1, 1));
    CHECK_FALSE(detail::Sweeps<double>().begin(problem, problem.at(vec(0, 0))));
}

TEST_CASE("extragradient and Newton-Krylov: a rotation, around which forward steps spiral outwards") {
    for (const auto stage :
         {detail::extragradient_stage<double>, detail::make_stage<detail::NewtonKrylov, double>}) {
        PlainProblem problem(form_of(vec(-9, -9, 0), vec(9, 9, inf)), MatrixXd{{0, 1, 0}, {-1, 0, 0}, {0, 0, 1}},
                             vec(-2, 1, 3));
        CHECK(error(problem.end_of(stage, vec(5, 5, 5), {100, 10}), vec(1, 2, 0)) < 1e-10);
    }
}
