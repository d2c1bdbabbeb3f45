// Programs whose rows contradict each other. Far out the contradiction is lost beside the terms, and where F does
// not mind, nothing keeps x from going there. KYFAN_PLANTED sets the number of seeds, and KYFAN_SEED the first.

#include <support/disguised.hpp>

using namespace test;

namespace {

/// F is zero, a cost that the rows bound below, that with a singular monotone matrix, or any such affine function.
enum class Cost { none, linear, curved, any };

struct Contradictory : DrawnRay {
    MatrixXd matrix, rows;
    VectorXd offset, lower, upper, start;

    Contradictory(int given_seed, Cost cost, bool contradicts = true) : DrawnRay{given_seed} {
        direction[0] = random.integer(1, 2);
        draw_units();
        OpenRows open(integers(random.integer(1, static_cast<int>(2 * n)), n, 2, random), point, direction, random);
        if (contradicts) {
            open.contradict(random);
        }
        HopelessField field(direction, random);
        give_cost(cost, open, field);
        matrix = units.asDiagonal() * field.matrix * units.asDiagonal();
        offset = field.offset.cwiseProduct(units);
        rows = open.rows * units.asDiagonal();
        lower = open.lower;
        upper = open.upper;
        start = draw_start();
    }

    void give_cost(Cost cost, const OpenRows& open, HopelessField& field) {
        if (cost == Cost::none || cost == Cost::linear) {
            field.matrix.setZero();
        }
        if (cost == Cost::none) {
            field.offset.setZero();
        } else if (cost == Cost::any) {
            const VectorXd kept = VectorXd::NullaryExpr(n, [&] { return random.one_in(3) ? 0 : 1; });
            field.matrix = kept.asDiagonal() * field.matrix * kept.asDiagonal();
        } else {
            const VectorXd y = integers(open.rows.rows(), 1, 2, random);
            const VectorXd sides = (y.array() > 0).select(open.upper, open.lower);
            field.offset = -open.rows.transpose() * sides.array().isInf().select(0, y).matrix();
        }
    }

    [[nodiscard]] kyfan::Result<VectorXd> solve_on_polyhedron() const {
        return solve_by_seed(seed, matrix, offset, kyfan::Polyhedron<>{rows, lower, upper}, start, brief);
    }

    /// The optimality conditions as a complementarity problem, with a multiplier for each finite side of a row.
    kyfan::Result<VectorXd> solve_with_multipliers() {
        const Index most = n + 2 * rows.rows();
        MatrixXd whole = MatrixXd::Zero(most, most);
        VectorXd data = VectorXd::Zero(most);
        whole.topLeftCorner(n, n) = matrix;
        data.head(n) = offset;
        Index size = n;
        for (Index i = 0; i < rows.rows(); ++i) {
            const double unit = seed % 8 < 4 ? 1 : std::exp2(random.integer(-20, 20));
            for (const auto& [factor, side] : {std::pair{unit, upper[i]}, std::pair{-unit, lower[i]}}) {
                if (std::isfinite(side)) {
                    whole.col(size).head(n) = factor * rows.row(i);
                    whole.row(size).head(n) = -factor * rows.row(i);
                    data[size++] = factor * side;
                }
            }
        }
        const VectorXd zeros = VectorXd::Zero(size - n);
        const kyfan::Box signs((VectorXd(size) << VectorXd::Constant(n, -inf), zeros).finished(),
                               VectorXd::Constant(size, inf));
        return solve_by_seed(seed, whole.topLeftCorner(size, size), data.head(size), signs,
                             (VectorXd(size) << start, zeros).finished(), brief);
    }

    /// Without a proof, only a limit can end a drift.
    static inline const kyfan::Options brief{.max_iterations = 400};
};

/// Runs on the usual seeds, and on some that lead the methods far out.
void for_each_program(const std::vector<int>& hard_seeds, const std::function<void(Contradictory&)>& check) {
    std::vector<int> seeds = planted_seeds();
    seeds.insert(seeds.end(), hard_seeds.begin(), hard_seeds.end());
    for (const int seed : seeds) {
        for (const Cost cost : {Cost::none, Cost::linear, Cost::curved, Cost::any}) {
            CAPTURE(seed, cost);
            Contradictory program(seed, cost);
            check(program);
        }
    }
}

}  // namespace

TEST_CASE("contradictions: an empty polyhedron has no solution, however little F minds a drift") {
    for_each_program({2'670, 3'150, 3'794, 17'146, 22'415, 27'334, 74'920}, [](const Contradictory& program) {
        const auto result = program.solve_on_polyhedron();
        CAPTURE(result, result.x.transpose());
        CHECK(!result.converged());
    });
}

TEST_CASE("contradictions: nor have its optimality conditions, in which no variable is in its own") {
    for_each_program({17, 39, 910, 9'609, 9'982, 21'609, 100'051, 100'219, 101'735}, [](Contradictory& program) {
        const auto result = program.solve_with_multipliers();
        CAPTURE(result, result.x.transpose());
        CHECK(!result.converged());
    });
}

TEST_CASE("contradictions: without the last row, those conditions are solved") {
    // With these seeds a row binds with no multiplier, and holds the only data for a whole line of solutions.
    for (const int seed : {6, 17, 26, 36, 42, 76, 97, 128}) {
        for (const Cost cost : {Cost::none, Cost::linear, Cost::curved}) {
            Contradictory program(seed, cost, false);
            const auto result = program.solve_with_multipliers();
            CAPTURE(seed, cost, result);
            REQUIRE(result.converged());
            const VectorXd levels = program.rows * result.x.head(program.n);
            CHECK((program.lower - levels).cwiseMax(levels - program.upper).maxCoeff() < 1e-7);
        }
    }
}
