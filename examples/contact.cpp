// Solves a problem of contact with Coulomb friction from files, or else a small pile of spheres.

#include <contact_parts/pile.hpp>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/models/contact.hpp>
#include <support/program.hpp>

namespace {

using Eigen::VectorXd;

example::ContactProblem read(const std::vector<std::string>& files, const kyfan::ReadOptions& options) {
    if (files.size() == 1) {
        return example::read_fclib(files[0]);
    }
    if (files.size() != 3) {
        throw std::invalid_argument("give W, q and mu as three files, or one FCLIB file, or none");
    }
    return {kyfan::read_matrix<Eigen::SparseMatrix<double>>(files[0], options),
            kyfan::read_matrix<VectorXd>(files[1], options), kyfan::read_matrix<VectorXd>(files[2], options)};
}

}  // namespace

int main(int argc, char** argv) {
    std::vector<std::string> files;
    std::string start;
    std::string out;
    std::string picture = "contact.png";
    example::Program program("Finds reactions r that obey Coulomb's law with the velocities u = Wr + q.");
    program.arguments("files", files, "W, q and mu, or one FCLIB file; with none, a pile of spheres is solved");
    program.option("--start", start, "The reactions to start from, such as those of the time step before");
    program.output("--out", out, "Where to write the reactions, the best seen if the solve fails");
    program.output("--picture", picture, "The PNG file for the chains of force in the pile");
    program.table_options();
    program.solver_options("--tolerance",
                           "A bound on the usual error, |r - P(r - u)|/|q|; without one, the test needs no units");

    const auto solve = [&](const example::ContactProblem& problem) {
        const kyfan::FrictionalContact contact(problem.matrix, problem.offset, problem.friction);
        const VectorXd reactions = start.empty() ? VectorXd::Zero(problem.offset.size())
                                                 : kyfan::read_matrix<VectorXd>(start, program.reading());
        auto result = kyfan::solve(contact, reactions, program.options(), program.watch());
        const auto count = [&](kyfan::ContactState state) { return std::ranges::count(result.states, state); };
        program.print(result);
        std::cout << "contacts: " << result.states.size() << " (" << count(kyfan::ContactState::open) << " open, "
                  << count(kyfan::ContactState::sticking) << " sticking, " << count(kyfan::ContactState::sliding)
                  << " sliding)\n";
        example::print_vector("r", result.x);
        example::print_vector("u", result.velocities);
        if (!out.empty()) {
            kyfan::write_matrix(out, result.x);
        }
        return result;
    };
    return program.run(argc, argv, [&] {
        if (!files.empty()) {
            return solve(read(files, program.reading())).converged();
        }
        const example::Pile pile(12, 20);
        const auto result = solve(pile.problem());
        const Eigen::Vector2d weights = pile.weights(result.x);
        std::cout << "of " << pile.spheres() << " spheres, the floor carries " << weights[0] << " and the walls "
                  << weights[1] << ", together " << weights.sum() << '\n';
        pile.draw(result.x, picture);
        return result.converged();
    });
}
