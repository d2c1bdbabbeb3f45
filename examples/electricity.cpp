// A competitive electricity market on a triangle of equal lines. Plants at A and B supply a town at C.
// Power splits by Kirchhoff's laws, so the line from A to C carries 2/3 of A's output and 1/3 of B's.
// When that line is full its multiplier is the price of using it, and each node has a price of its own.

#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/solve/solve.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    std::optional<double> limit;
    example::Program program("Finds the prices in an electricity market with a congested line.");
    program.option("--limit", limit, "The capacity of the line from A to C in MW; 60 if not given");
    program.solver_options();

    return program.run(argc, argv, [&] {
        // x is the output of A, the output of B, and the town's use. F is the marginal costs 10 + 0.1a and
        // 20 + 0.1b, and minus the town's willingness to pay, 96 − 0.5c.
        const auto f = kyfan::affine(Eigen::Vector3d(0.1, 0.1, 0.5).asDiagonal(), Eigen::VectorXd{{10, 20, -96}});

        const double inf = std::numeric_limits<double>::infinity();
        const double capacity = limit.value_or(60);
        const Eigen::MatrixXd rows{{-1, -1, 1},            // use equals supply
                                   {2.0 / 3, 1.0 / 3, 0},  // the flow on the line
                                   {1, 0, 0},
                                   {0, 1, 0},
                                   {0, 0, 1}};
        const kyfan::Polyhedron grid(rows, Eigen::VectorXd{{0, -capacity, 0, 0, 0}},
                                     Eigen::VectorXd{{0, capacity, inf, inf, inf}});

        const auto result = kyfan::solve(f, grid, program.options(), program.watch());

        program.print(result);
        if (result.converged()) {
            const double at_town = result.multipliers[0];
            const double of_line = result.multipliers[1];
            std::cout << "A sells " << result.x[0] << " MW at " << at_town - of_line * rows(1, 0) << '\n'
                      << "B sells " << result.x[1] << " MW at " << at_town - of_line * rows(1, 1) << '\n'
                      << "C buys " << result.x[2] << " MW at " << at_town << '\n'
                      << "the line carries " << rows.row(1).dot(result.x) << " MW, and its price is " << of_line
                      << '\n';
        }
        return result.converged();
    });
}
