#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("door: a bound of 1e20 is no bound") {
    Random random(1);
    const auto f = kyfan::affine(random.monotone(6, 6), random.vector(6));
    const MatrixXd rows = random.matrix(4, 6);
    const auto on_rows = [&](double far) {
        return kyfan::solve(f, kyfan::Polyhedron(rows, vec(-far, 1, -far, 0), vec(-1, far, far, 0)));
    };
    CHECK(on_rows(1e20).converged());
    CHECK(on_rows(1e20).x == on_rows(inf).x);

    const kyfan::Box box(vec(-1e20, 0, 1e21), vec(1, 1e30, 2e21));
    CHECK(box.lower() == vec(-inf, 0, 1e21));
    CHECK(box.upper() == vec(1, inf, 2e21));
    CHECK(kyfan::Halfspace(vec(1, 1), 1e20).bound() == inf);
    const kyfan::Polyhedron huge_row(MatrixXd{{1e25, 1e25}}, vec(-inf), vec(1e25));
    CHECK(error(project(huge_row, vec(2, 1)), vec(1, 0)) < 1e-12);
    const auto pushed = kyfan::solve(kyfan::affine(MatrixXd{{0}}, vec(-1)), kyfan::Box(1, 0.0, 1e20));
    CHECK(pushed.status == kyfan::Status::diverged);
}

TEST_CASE("result: a failure lists its worst variables and rows, worst first") {
    const Field field = linear(MatrixXd::Identity(4, 4), vec(-1, 0, -3, -2));
    const auto unfinished = kyfan::solve(kyfan::variational(field), kyfan::orthant(4), {.max_iterations = 0});
    CHECK(unfinished.worst_variables == std::vector<Index>{2, 3, 0});
    CHECK(unfinished.worst_rows.empty());
    CHECK(kyfan::solve(kyfan::variational(field), kyfan::orthant(4)).worst_variables.empty());

    // Twice row 2 contradicts row 0.
    const MatrixXd rows{{2, 2, 0, 0}, {0, 0, 1, 1}, {1, 1, 0, 0}};
    const auto empty =
        kyfan::solve(kyfan::variational(field), kyfan::Polyhedron(rows, vec(4, 0, -inf), vec(inf, 1, 1)));
    CHECK(empty.status == kyfan::Status::infeasible);
    CHECK(empty.worst_rows == std::vector<Index>{2, 0});
}

TEST_CASE("solver: after a reset, a mixed problem is tested with its new g") {
    const auto f = kyfan::variational(linear(MatrixXd::Identity(2, 2), vec(-3, -1)));
    kyfan::Solver solver(kyfan::mixed(f, kyfan::L1Norm(0.5)), kyfan::whole_space(2), vec(0, 0));
    CHECK(error(solver.run().x, vec(2.5, 0.5)) < 1e-9);
    solver.reset(kyfan::mixed(f, kyfan::L1Norm(2)));
    const auto result = solver.run();
    CHECK(result.converged());
    CHECK(error(result.x, vec(1, 0)) < 1e-9);
}

TEST_CASE("solver: a reset forgets the average") {
    const auto f = kyfan::variational(linear(MatrixXd::Identity(2, 2), vec(-3, -1)));
    kyfan::Solver solver(f, kyfan::orthant(2), vec(0, 0), kyfan::Automatic{}, {.keep_average = true});
    CHECK(solver.run().average.size() == 2);
    solver.reset(f, vec(3, 1));
    CHECK(solver.run().average.size() == 0);
}
