#include <support/methods.hpp>

using namespace test;

TEST_CASE("nearest: the segment of solutions of a singular LCP") {
    const auto f = kyfan::affine(MatrixXd(MatrixXd::Ones(2, 2)), vec(-1, -1));
    CHECK(error(kyfan::solve_nearest(f, kyfan::orthant(2), vec(0.9, 0.5)).x, vec(0.7, 0.3)) < 1e-6);
    CHECK(error(kyfan::solve_nearest(f, kyfan::orthant(2), vec(2, 0.5)).x, vec(1, 0)) < 1e-6);
    CHECK(kyfan::solve_nearest(f, kyfan::orthant(2), vec(0.25, 0.75)).iterations == 0);
    CHECK(kyfan::solve_nearest(f, kyfan::orthant(2), vec(9, 9), {.max_iterations = 2}).status ==
          kyfan::Status::iteration_limit);
    CHECK(refuses([&] { return kyfan::solve_nearest(f, kyfan::orthant(2), vec(1)); }, "anchor has size 1"));
}

TEST_CASE("nearest: the transport problem and a problem without a solution") {
    const Transport problem;
    VectorXd anchor = VectorXd::Zero(11);
    anchor[3] = 285;  // t² + (325 − t − 285)² is least at t = 20
    const Solved result =
        kyfan::solve_nearest(kyfan::affine(problem.matrix, problem.offset), kyfan::orthant(11), anchor);
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x, vec(20, 300, 0, 305, 0, 275, 0, 0, 0.225, 0.153, 0.126)) < 1e-6 * 305);
    CHECK_FALSE(kyfan::solve_nearest(kyfan::affine(MatrixXd{{0}}, vec(-1)), kyfan::orthant(1), vec(0)).converged());
}

TEST_CASE("nearest: the solutions form a polyhedron whose projection is known") {
    for (int seed = 0; seed < 30; ++seed) {
        Random random(seed);
        const int n = random.integer(2, 15);
        const MatrixXd rows = random.matrix(random.integer(1, n - 1), n);
        const VectorXd level = rows * random.vector(n, 0.1, 0.9);
        const MatrixXd inner = random.magnitude(-6, 6) *
                               (random.monotone(rows.rows(), 1) + MatrixXd::Identity(rows.rows(), rows.rows()));
        // F = AᵀS(Ax − b) + a cubic term of the same kind: it vanishes on the box exactly where Ax = b.
        const Field field = [&](const VectorXd& x) -> VectorXd {
            const VectorXd miss = rows * x - level;
            return rows.transpose() * (inner * miss + inner(0, 0) * miss.array().cube().matrix());
        };
        MatrixXd all(rows.rows() + n, n);
        VectorXd lower(all.rows());
        VectorXd upper(all.rows());
        all << rows, MatrixXd::Identity(n, n);
        lower << level, VectorXd::Zero(n);
        upper << level, VectorXd::Ones(n);
        const VectorXd anchor = random.vector(n, -1, 2);
        const Solved result = kyfan::solve_nearest(kyfan::variational(field), kyfan::Box(n, 0.0, 1.0), anchor);
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK(result.iterations < 3000);
        CHECK(error(result.x, kyfan::project(kyfan::Polyhedron(all, lower, upper), anchor)) < 1e-6);
    }
}

TEST_CASE("nearest: on a ball") {
    // The solutions are the chord x₂ = 0.6.
    const auto f = kyfan::variational(linear(vec(0, 1).asDiagonal(), vec(0, -0.6)));
    CHECK(error(kyfan::solve_nearest(f, kyfan::Ball(vec(0, 0), 1), vec(0.3, -2)).x, vec(0.3, 0.6)) < 1e-6);
    CHECK(error(kyfan::solve_nearest(f, kyfan::Ball(vec(0, 0), 1), vec(3, -2)).x, vec(0.8, 0.6)) < 1e-6);
}
