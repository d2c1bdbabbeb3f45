// The obstacle problem on several processes: mpiexec -n 2 obstacle_petsc --grid 1000 [PETSc's options]

#include <cctype>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/petsc/petsc.hpp>
#include <support/petsc_membrane.hpp>
#include <support/program.hpp>

namespace {

/// Takes out the options with one dash, other than -h, and their values: they are PETSc's.
std::vector<char*> take_petsc_options(std::vector<char*>& words) {
    std::vector<char*> ours;
    std::vector<char*> theirs{words[0]};
    bool for_petsc = false;
    for (char* const word : words) {
        const std::string_view text = word;
        if (text.starts_with("--") || text == "-h") {
            for_petsc = false;
        } else if (text.size() > 1 && text[0] == '-' && std::isalpha(static_cast<unsigned char>(text[1])) != 0) {
            for_petsc = true;
        }
        (for_petsc ? theirs : ours).push_back(word);
    }
    words = ours;
    theirs.push_back(nullptr);
    return theirs;
}

int run(std::vector<char*> words) {
    int side = 256;
    std::string out;
    example::Program program(
        "Finds where a membrane touches the floor. Run it under mpiexec.\n"
        "Options with one dash, such as -ksp_type and -pc_type, go to PETSc.");
    program.option("--grid", side, 1, 46'000, "The nodes along a side");
    program.output("--out", out, "Where to write the heights");
    program.solver_options();
    if (PetscGlobalRank != 0) {
        program.silence();
    }

    return program.run(static_cast<int>(words.size()), words.data(), [&] {
        const example::PetscMembrane membrane(PETSC_COMM_WORLD, {side});

        const auto result = kyfan::petsc::solve(kyfan::petsc::affine(membrane.laplacian, membrane.load),
                                                kyfan::petsc::box(membrane.heights, 0, PETSC_INFINITY),
                                                membrane.heights, program.options(), program.watch());

        double greatest = 0;
        example::check(VecMax(membrane.heights, nullptr, &greatest));
        program.print(result);
        std::cout << "greatest height: " << greatest << "\nranks: " << PetscGlobalSize << std::endl;
        if (!out.empty()) {
            const Eigen::VectorXd heights = example::gathered(membrane.heights);
            if (PetscGlobalRank == 0) {
                kyfan::write_matrix(out, heights);
            }
        }
        return result.converged();
    });
}

}  // namespace

int main(int argc, char** argv) {
    std::vector<char*> words(argv, argv + argc);
    std::vector<char*> options = take_petsc_options(words);
    auto count = static_cast<int>(options.size()) - 1;
    char** values = options.data();
    if (PetscInitialize(&count, &values, nullptr, nullptr) != 0) {
        return 2;
    }
    const int status = run(words);
    return PetscFinalize() == 0 ? status : 2;
}
