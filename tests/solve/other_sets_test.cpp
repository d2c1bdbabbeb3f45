#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;
using kyfan::Status;

namespace {

auto solve_vi(const Field& field, const auto& set, const VectorXd& start, const kyfan::Options& options = {}) {
    return kyfan::solve(kyfan::variational(field), set, start, options);
}

auto mixed_set() {
    return kyfan::Product(kyfan::Simplex(3), kyfan::Ball(vec(0, 0), 1), kyfan::Halfspace(vec(1, 1), 1));
}

}  // namespace

TEST_CASE("solve: the river basin game with its prices in any units") {
    const RiverBasin game;
    const kyfan::Polyhedron set(game.rows, game.lower, game.upper);
    for (const double unit : {1e-12, 1.0, 1e12}) {
        const auto result = solve_vi(linear(unit * game.matrix, unit * game.offset), set, vec(0, 0, 0));
        CAPTURE(unit, result);
        CHECK(result.converged());
        CHECK(error(result.x, game.solution) < 1e-8);
        CHECK(error(result.multipliers / unit, game.multipliers) < 1e-8);
    }
    CHECK(error(solve_vi(linear(game.matrix, game.offset), set, vec(0, 0, 0), {.tolerance = 1e-11}).multipliers,
                game.multipliers) < 1e-8);
}

TEST_CASE("solve: a linear program on a polyhedron") {
    const MatrixXd rows{{1, 2}, {3, 1}, {-1, 0}, {0, 1}};
    const kyfan::Polyhedron set(rows, vec(-inf, -inf, -inf, 0), vec(400, 600, 0, inf));
    const auto vertex = solve_vi([](const VectorXd&) { return vec(-1, -1); }, set, vec(0, 0));
    CHECK(vertex.converged());
    CHECK(error(vertex.x, vec(160, 120)) < 1e-8);
    CHECK(error(vertex.multipliers, vec(0.4, 0.2, 0, 0)) < 1e-8);
    const auto edge = solve_vi([](const VectorXd&) { return vec(-0.1, -0.2); }, set, vec(0, 0));
    CHECK(edge.converged());
    CHECK(std::abs(edge.x.dot(vec(1, 2)) - 400) < 1e-8);
    CHECK(error(solve_vi([](const VectorXd&) { return vec(1, 2); }, set, vec(9, 9)).multipliers, vec(0, 0, 1, -2)) <
          1e-8);
}

TEST_CASE("solve: an empty set is infeasible") {
    const Field identity = entrywise([](double x) { return x; });
    const auto result =
        solve_vi(identity, kyfan::Polyhedron(MatrixXd::Ones(2, 1), vec(-inf, 1), vec(0, inf)), vec(3));
    CHECK(result.status == Status::infeasible);
    CHECK(result.x == vec(3));
    const kyfan::Product hollow(kyfan::Simplex(1), kyfan::Ball(vec(0), 1), kyfan::Halfspace(vec(0), -1));
    CHECK(solve_vi(identity, hollow, vec(0, 0, 0)).status == Status::infeasible);
}

TEST_CASE("solve: a planted solution on a product of sets in any units") {
    const VectorXd solution = vec(0.25, 0.75, 0, 0.6, -0.8, 3, -2);
    const VectorXd normal = vec(2, 2, 1, 0.3, -0.4, 1, 1);
    for (int seed = 0; seed < 25; ++seed) {
        Random random(seed);
        const double unit = std::pow(10.0, seed - 12);
        const MatrixXd matrix = unit * (random.monotone(7, 3) + MatrixXd::Identity(7, 7));
        const auto result =
            solve_vi(linear(matrix, -matrix * solution - unit * normal), mixed_set(), random.vector(7));
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK(error(result.x, solution) < 1e-8);
    }
}

TEST_CASE("solve: a zero field gives the projection of the start at once") {
    const VectorXd start = Random(1).vector(7, -5, 5);
    const auto result = solve_vi(entrywise([](double) { return 0; }), mixed_set(), start);
    CHECK(result.converged());
    CHECK(result.iterations == 0);
    CHECK(result.x == kyfan::project(mixed_set(), start));
}

TEST_CASE("solve: a huge x does not hide the force on any set") {
    const kyfan::Polyhedron ray(MatrixXd{{1, -1}}, vec(0), vec(0));
    const Field push = entrywise([](double) { return -1; });
    CHECK_FALSE(solve_vi(push, ray, vec(1e17, 1e17)).converged());
    CHECK_FALSE(solve_vi(push, ray, vec(1e17, 1e17), {.tolerance = 1e-8}).converged());
}

TEST_CASE("solve: ten iterations and ten more are the same bits as twenty") {
    Random random(3);
    const auto f = kyfan::variational(linear(random.monotone(30, 5), random.vector(30)));
    const kyfan::Polyhedron set(random.matrix(40, 30), -random.vector(40, 0, 1), random.vector(40, 0, 1));
    kyfan::Solver straight(f, set, random.vector(30));
    auto paused = straight;
    while (straight.iterations() < 20) {
        REQUIRE(straight.step());
    }
    CHECK(paused.run({.tolerance = 0, .max_iterations = 10}).status == Status::iteration_limit);
    auto saved = paused;
    CHECK(saved.run().iterations == 20);
    CHECK(saved.iterate() == straight.iterate());
    CHECK(paused.iterations() == 10);
}

TEST_CASE("solve: the space is an argument") {
    // F is the Riesz representative of the gradient of ½‖x − (3, 2)‖², so the answer is the projection.
    const auto f = kyfan::variational(linear(MatrixXd::Identity(2, 2), vec(-3, -2)));
    const auto result = kyfan::solve(f, kyfan::Ball(vec(0, 0), 1), vec(0, 0), {}, kyfan::WeightedSpace(vec(1, 4)));
    CHECK(error(result.x, vec(0.6, 0.4)) < 1e-8);
}
