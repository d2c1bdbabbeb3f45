// The plain solve and the projection on polyhedra that are large, degenerate or nearly empty.

#include <programs.hpp>
#include <support/data.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// Those of the public programs that an unoptimised build solves in a moment.
std::vector<bench::QuadraticProgram> modest_programs() {
    constexpr int largest = 2100 / seed_stride;
    std::vector<bench::QuadraticProgram> programs;
    for (const char* collection : {"qp", "qp-hard"}) {
        for (const IndexRow& row : data_index(collection)) {
            if (std::stoi(row.at("n")) <= largest) {
                programs.emplace_back(data_folder(collection), row.at("name"), std::stod(row.at("r")),
                                      std::stod(row.at("optimum")));
            }
        }
    }
    return programs;
}

/// So that a failure ends soon.
const kyfan::Options enough{.max_iterations = 300};

kyfan::Result<VectorXd> least_norm(const kyfan::Polyhedron<>& set, const kyfan::Options& options = {}) {
    return kyfan::solve(kyfan::affine(MatrixXd::Identity(2, 2), vec(0, 0)), set, options);
}

}  // namespace

TEST_CASE("polyhedra: public programs as given, shuffled and rescaled, and with a skew part") {
    for (const bench::QuadraticProgram& program : modest_programs()) {
        const auto plain = program.solve(enough);
        CAPTURE(program.name, plain);
        CHECK((plain.converged() && program.solved_by(plain.x)));
        CHECK((plain.projections == 0 || program.a.rows() <= 100));

        bench::QuadraticProgram changed = program;
        const Sparse back = changed.shuffle(1);
        const auto shuffled = changed.solve(enough);
        CHECK((shuffled.converged() && program.solved_by(back * shuffled.x)));

        changed = program;
        changed.skew_about(plain.x, 1);
        const auto skewed = changed.solve(enough);
        CHECK((skewed.converged() && changed.meets_conditions(skewed.x, skewed.multipliers)));
    }
}

TEST_CASE("polyhedra: a hard projection goes to the engine, and its answer is the nearest point") {
    for (bench::QuadraticProgram& program : modest_programs()) {
        const VectorXd target = Random(1).vector(program.q.size());
        const VectorXd nearest = kyfan::project(kyfan::Polyhedron(program.a, program.lower, program.upper), target);
        program.p.setIdentity();
        program.q = -target;
        const auto solved = program.solve(enough);
        CAPTURE(program.name, solved);
        CHECK(program.meets_conditions(solved.x, solved.multipliers));
        CHECK(program.holds(nearest));
        CHECK(error(nearest, solved.x) <= 1e-6 * solved.x.norm());
    }
}

TEST_CASE("polyhedra: flows on a grid, with the Jacobian and without") {
    const bench::Streets streets(14);
    const Field costs = [&](const VectorXd& x) { return streets.field(x); };
    const auto f = kyfan::variational(costs, [&](const VectorXd& x) { return streets.jacobian(x); });
    const auto given = kyfan::solve(f, streets.set());
    const auto found = kyfan::solve(kyfan::variational(costs), streets.set());
    CAPTURE(given, found);
    CHECK(streets.solved_by(given));
    CHECK(bench::factorisations_for(f, streets.set(), given.iterations) <= 100);
    CHECK(streets.solved_by(found));
    CHECK(found.evaluations < found.x.size());  // one dense Jacobian would take that many
}

TEST_CASE("polyhedra: differences follow a branch that changes the pattern") {
    constexpr Index n = 150;
    const VectorXd answer = VectorXd::LinSpaced(n, 2, 3);
    const Field coupled = [](const VectorXd& x) -> VectorXd {
        return x + 0.9 * (x.reverse().array() - 1).max(0).matrix().cwiseProduct(VectorXd::LinSpaced(n, -1, 1));
    };
    const Sparse sum = MatrixXd::Ones(1, n).sparseView();
    const auto result = kyfan::solve(
        kyfan::variational(Field([&](const VectorXd& x) -> VectorXd { return coupled(x) - coupled(answer); })),
        kyfan::Polyhedron(sum, vec(-inf), vec(1e4)));
    CAPTURE(result);
    CHECK(error(result.x, answer) < 1e-9);
    CHECK(result.iterations < 10);
}

TEST_CASE("polyhedra: one row typed twice, with different rounding") {
    const MatrixXd rows{{1, 2}, {0.33333333, 0.66666667}};
    const auto result = least_norm({rows, vec(3, -inf), vec(3, 1)}, {.tolerance = 1e-6});
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(std::abs(rows.row(0).dot(result.x) - 3) <= 1e-6);
    CHECK(rows.row(1).dot(result.x) <= 1 + 1e-6);
}

TEST_CASE("polyhedra: two rows at an angle from 1e-3 to 1e-12") {
    for (const double angle : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12}) {
        const auto result = least_norm({MatrixXd{{1, 1}, {1, 1 + angle}}, vec(1, -inf), vec(1, 1 - angle)});
        CAPTURE(angle, result, result.x.transpose());
        CHECK(result.converged());
        // Relaxed by the tolerance, the rows admit the point of least norm on the first.
        CHECK((error(result.x, vec(2, -1)) < 1e-14 / angle + 1e-8 ||
               (angle <= 1e-10 && error(result.x, vec(0.5, 0.5)) < 1e-8)));
    }
}

TEST_CASE("polyhedra: one that is 1e-9 across") {
    for (int seed = 0; seed < 40; seed += seed_stride) {
        Random random(seed);
        const Index n = random.integer(2, 10);
        const MatrixXd rows = random.matrix(3 * n, n);
        const VectorXd centre = (seed % 2) * random.vector(n);
        const kyfan::Polyhedron set(rows, rows * centre - random.vector(3 * n, 0, 1e-9),
                                    rows * centre + random.vector(3 * n, 0, 1e-9));
        const MatrixXd matrix = random.monotone(n, n / 2);
        const VectorXd offset = random.vector(n);
        for (const auto& result : {kyfan::solve(kyfan::affine(matrix, offset), set),
                                   kyfan::solve(kyfan::variational(linear(matrix, offset)), set)}) {
            CAPTURE(seed, result);
            CHECK(result.converged());
            CHECK((rows * (result.x - centre)).lpNorm<Eigen::Infinity>() < 1.1e-9);
            CHECK(error(matrix * result.x + offset, -rows.transpose() * result.multipliers) < 1e-8);
        }
    }
}

TEST_CASE("polyhedra: a reset on a nearby problem starts from the last multipliers") {
    constexpr Index n = 400;
    Random random(2);
    Sparse rows(n - 1, n);
    rows.reserve(Eigen::VectorXi::Constant(n, 2));
    for (Index i = 0; i + 1 < n; ++i) {
        rows.insert(i, i) = -1;
        rows.insert(i, i + 1) = 1;
    }
    const kyfan::Polyhedron rising(rows, VectorXd::Zero(n - 1), VectorXd::Constant(n - 1, inf));
    Sparse identity(n, n);
    identity.setIdentity();
    const VectorXd data = VectorXd::LinSpaced(n, 0, 20) + random.vector(n);
    const auto f = kyfan::affine(identity, -data);
    kyfan::Solver solver(f, rising, VectorXd::Zero(n));
    CHECK(solver.run().iterations > 4);
    const VectorXd nearby = data + 1e-3 * random.vector(n);
    solver.reset(f.with_offset(-nearby));
    const auto warm = solver.run();
    CHECK((warm.converged() && warm.iterations == 1));
    CHECK(error(warm.x, kyfan::project(rising, nearby)) < 1e-9);
}
