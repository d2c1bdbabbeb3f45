// The README's market: five firms choose their outputs, and the price falls as the total rises.

#include <kyfan/models/cournot.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    example::Program program("Finds the Nash-Cournot equilibrium of five firms.");
    program.solver_options();
    return program.run(argc, argv, [&] {
        kyfan::CournotMarket market([](double total) { return std::pow(5000 / total, 1 / 1.1); });
        for (int i = 0; i < 5; ++i) {
            market.add_firm(
                {.marginal_cost = [i](double q) { return 10 - 2 * i + std::pow(q / 5, 1 / (1.2 - 0.1 * i)); }});
        }

        const auto result = kyfan::solve(market, program.options(), program.watch());

        std::cout.precision(10);
        for (int i = 0; i < 5; ++i) {
            std::cout << "firm " << i + 1 << ": " << result.x[i] << "  profit " << result.profits[i] << '\n';
        }
        std::cout << "price: " << result.price << '\n';
        std::cout.precision(3);
        program.print(result);
        return result.converged();
    });
}
