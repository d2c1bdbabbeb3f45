// The obstacle problem with a million unknowns on one rank and on all, beside PETSc's own solvers, and the messages
// that it takes. Run it under mpiexec; an argument changes the side of the grid, which must be 2^k − 1.

#include <chrono>
#include <cstdio>
#include <kyfan/methods/extragradient.hpp>
#include <kyfan/methods/popov.hpp>
#include <kyfan/petsc/petsc.hpp>
#include <peers/petsc_obstacle.hpp>
#include <thread>

namespace {

/// The reductions so far. PETSc counts the other messages.
struct Traffic {
    double reductions = 0;
    double reduced_bytes = 0;
} traffic;

}  // namespace

// MPI's profiling interface lets a program stand between the library and its callers.
#undef MPI_Allreduce
extern "C" int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                             MPI_Comm comm) {
    int size = 0;
    PMPI_Type_size(type, &size);
    traffic.reductions += 1;
    traffic.reduced_bytes += count * size;
    return PMPI_Allreduce(in, out, count, type, operation, comm);
}

namespace {

using namespace bench;
namespace petsc = kyfan::petsc;

/// A rank that spins while it waits would slow the one that works.
void wait_asleep() {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(PETSC_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
}

/// The least times of `work(comm)` on rank 0 alone and on all ranks, in alternating runs.
std::array<double, 2> compare(const char* name, const std::function<double(MPI_Comm)>& work) {
    std::array<double, 2> least{1e300, 1e300};
    for (int run = 0; run < 4; ++run) {
        least[0] = std::min(least[0], PetscGlobalRank == 0 ? work(PETSC_COMM_SELF) : 0);
        wait_asleep();
        least[1] = std::min(least[1], work(PETSC_COMM_WORLD));
    }
    PetscPrintf(PETSC_COMM_WORLD, "%-34s one rank %.3f s, all %.3f s, gain %.2f\n", name, least[0], least[1],
                least[0] / least[1]);
    return least;
}

double bare_loop(MPI_Comm comm) {
    Eigen::VectorXd a = Eigen::VectorXd::Ones(20'000'000 / (comm == PETSC_COMM_SELF ? 1 : PetscGlobalSize));
    const Eigen::VectorXd b = a;
    const double time = seconds_on(comm, [&] {
        for (int pass = 0; pass < 10; ++pass) {
            a += 0.5 * b;
        }
    });
    return a.minCoeff() == 6 ? time : no_answer;
}

template <class Algorithm>
void count_traffic(const char* name, const example::PetscMembrane& problem, const Algorithm& method,
                   std::int64_t iterations) {
    const auto now = [] {
        return Eigen::Array4d(traffic.reductions, traffic.reduced_bytes, petsc_isend_ct, petsc_isend_len);
    };
    const auto f = petsc::affine(problem.laplacian, problem.load);
    const bool whole = std::same_as<Algorithm, kyfan::Automatic>;
    const Eigen::Array4d before_set_up = now();
    kyfan::Solver solver(f, petsc::box(problem.load, 0, PETSC_INFINITY), Eigen::VectorXd::Zero(f.dimension()),
                         method, {.tolerance = obstacle_tolerance, .max_iterations = iterations}, f.space());
    const Eigen::Array4d before = whole ? before_set_up : now();
    solver.run();
    const Eigen::Array4d counts = (now() - before) / (whole ? 1 : static_cast<double>(iterations));
    PetscPrintf(PETSC_COMM_WORLD,
                "%-34s %.1f reductions of %.0f bytes in all, %.1f messages of %.0f bytes in all\n", name, counts[0],
                counts[1], counts[2], counts[3]);
}

void run(const example::Membrane& membrane) {
    compare("a bare loop", bare_loop);
    const double own = compare("the plain solve", [&](MPI_Comm comm) {
        const example::PetscMembrane problem(comm, membrane);
        const double time = seconds_on(comm, [&] {
            petsc::solve(petsc::affine(problem.laplacian, problem.load),
                         petsc::box(problem.load, 0, PETSC_INFINITY), problem.heights,
                         {.tolerance = obstacle_tolerance});
        });
        return is_solution(comm, membrane, example::gathered(problem.heights)) ? time : no_answer;
    })[1];

    const example::PetscMembrane problem(PETSC_COMM_WORLD, membrane);
    count_traffic("an extragradient iteration", problem, kyfan::Extragradient{}, 320);
    count_traffic("an inertial Popov iteration", problem, kyfan::InertialPopov{}, 320);
    count_traffic("the whole plain solve", problem, kyfan::Automatic{}, 1000);

    constexpr double patience = 30;
    for (const ObstacleSetting& setting : obstacle_settings()) {
        const double time = petsc_obstacle_seconds(membrane, setting, patience);
        PetscPrintf(PETSC_COMM_WORLD,
                    time < no_answer ? "PETSc %-48s %.3f s, ratio %.1f\n" : "PETSc %-48s no answer in %.0f s\n",
                    setting.name.c_str(), time < no_answer ? time : patience, time / own);
    }
}

}  // namespace

int main(int argc, char** argv) try {
    example::check(PetscInitializeNoArguments());
    run({argc > 1 ? std::stoi(argv[1]) : 1023});
    return PetscFinalize();
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 2;
}
