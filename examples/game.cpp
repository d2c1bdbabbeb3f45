// Solves a zero-sum game whose payoffs are in a file.

#include <kyfan/io/matrix_file.hpp>
#include <kyfan/methods/restarted.hpp>
#include <kyfan/models/matrix_game.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    std::string file;
    std::string out;
    std::string geometry = "auto";
    example::Program program("Finds mixed strategies for min over x, max over y of x'Ay.");
    program.argument("A", file, "The payoffs: Matrix Market, plain text or CSV");
    program.output("--out", out, "Where to write x above y, the best pair seen if the solve fails");
    program.choice("--geometry", geometry, {"auto", "euclidean", "entropy"},
                   "Takes only first-order steps, in this geometry");
    program.table_options();
    program.solver_options("--tolerance", "A bound on the duality gap; without one, 1e-10 of the payoffs in play");

    const auto play = [&](const auto& payoffs) {
        if (payoffs.size() == 0 || !std::isfinite((0 * payoffs).sum())) {
            throw std::invalid_argument(file + ": a game needs at least one payoff, and none may be infinite");
        }
        const kyfan::MatrixGame game(payoffs);
        if (geometry == "auto") {
            return kyfan::solve(game, program.options(), program.watch());
        }
        if (geometry == "entropy") {
            return kyfan::solve(game, kyfan::RestartedExtragradient(kyfan::KLD{}), program.options(),
                                program.watch());
        }
        return kyfan::solve(game, kyfan::RestartedExtragradient{}, program.options(), program.watch());
    };
    return program.run(argc, argv, [&] {
        const auto result = std::visit(play, kyfan::read_matrix<kyfan::DenseOrSparse<>>(file, program.reading()));
        program.print(result);
        example::print_vector("x", result.minimiser);
        example::print_vector("y", result.maximiser);
        if (!out.empty()) {
            kyfan::write_matrix(out, result.x);
        }
        return result.converged();
    });
}
