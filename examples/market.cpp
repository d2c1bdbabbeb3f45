// The README's market: five firms choose their outputs, and the price falls as the total rises.

#include <iostream>
#include <kyfan/kyfan.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    return example::run_program(argc, argv, "Finds the Nash-Cournot equilibrium of five firms.", [] {
        const Eigen::ArrayXd unit_cost{{10, 8, 6, 4, 2}};
        const Eigen::ArrayXd elasticity{{1.2, 1.1, 1.0, 0.9, 0.8}};
        const auto marginal_loss = [&](const Eigen::VectorXd& output) -> Eigen::VectorXd {
            const double price = std::pow(5000 / output.sum(), 1 / 1.1);
            const Eigen::ArrayXd cost = unit_cost + (output.array() / 5).pow(1 / elasticity);
            return cost - price * (1 - output.array() / (1.1 * output.sum()));
        };

        const auto result = kyfan::solve(kyfan::variational(marginal_loss), kyfan::orthant(5));

        std::cout.precision(10);
        for (Eigen::Index firm = 0; firm < result.x.size(); ++firm) {
            std::cout << "firm " << firm + 1 << ": " << result.x[firm] << '\n';
        }
        std::cout.precision(3);
        std::cout << result;
        return result.converged();
    });
}
