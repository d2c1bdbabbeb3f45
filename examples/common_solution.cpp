// A solution that is also a fixed point. Two plants with equal costs meet a demand of one, so every split
// x₁ + x₂ = 1 is an equilibrium. A contract, known only by a map T that moves a plan towards it, gives the first
// plant three times the share of the second. One plan satisfies both: (0.75, 0.25).

#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/methods/hybrids.hpp>
#include <kyfan/solve/solve.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    example::Program program("Finds the equilibrium that is also a fixed point of a map.");
    program.solver_options();

    return program.run(argc, argv, [&] {
        const auto f = kyfan::affine(Eigen::MatrixXd{{1, 1}, {1, 1}}, Eigen::VectorXd{{-1, -1}});
        const Eigen::VectorXd shares = Eigen::VectorXd{{3, 1}}.normalized();
        const auto contract = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd { return shares.dot(x) * shares; };

        // The residual includes ‖x − Tx‖, so an equilibrium that breaks the contract is not accepted.
        const auto result = kyfan::solve(f, kyfan::orthant(2), Eigen::VectorXd{{0, 1}}, kyfan::MannHybrid(contract),
                                         program.options(), program.watch());

        program.print(result);
        std::cout << "x: " << result.x[0] << ' ' << result.x[1] << '\n';
        return result.converged();
    });
}
