#include <peers/siconos_contact.hpp>

#ifdef KYFAN_HAVE_SICONOS
#include <FrictionContactProblem.h>
#include <Friction_cst.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <SparseBlockMatrix.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <timing.hpp>

namespace {

using Eigen::VectorXd;

NumericsMatrix* in_blocks(const Eigen::SparseMatrix<double>& given) {
    const auto size = static_cast<int>(given.rows());
    NumericsMatrix* entries = NM_create(NM_SPARSE, size, size);
    NM_triplet_alloc(entries, given.nonZeros());
    for (int j = 0; j < size; ++j) {
        for (Eigen::SparseMatrix<double>::InnerIterator entry(given, j); entry; ++entry) {
            NM_entry(entries, static_cast<int>(entry.row()), j, entry.value());
        }
    }
    SparseBlockStructuredMatrix* blocks = SBM_new();
    SBM_from_csparse(3, NM_csc(entries), blocks);
    return NM_new_SBM(size, size, blocks);
}

SolverOptions* options_for(int solver, double tolerance) {
    SolverOptions* options = solver_options_create(solver);
    options->iparam[SICONOS_IPARAM_MAX_ITER] = 1'000'000;
    options->dparam[SICONOS_DPARAM_TOL] = tolerance;
    if (solver == SICONOS_FRICTION_3D_NSGS) {
        options->iparam[SICONOS_FRICTION_3D_IPARAM_ERROR_EVALUATION] =
            SICONOS_FRICTION_3D_NSGS_ERROR_EVALUATION_FULL;
    } else if (solver != SICONOS_FRICTION_3D_ADMM) {
        SolverOptions* newton = solver == SICONOS_FRICTION_3D_PROX ? options->internalSolvers[0] : options;
        newton->iparam[SICONOS_FRICTION_3D_NSN_LINEAR_SOLVER] = SICONOS_FRICTION_3D_NSN_USE_CSLUSOL;
    }
    return options;
}

/// It ends the process if the solve takes longer than the limit. Infinite if the answer is wrong.
double time_one_solve(const bench::Contacts& problem, int solver, double tolerance, double accuracy, double limit) {
    VectorXd offset = problem.offset;
    VectorXd friction = problem.friction;
    VectorXd reactions = VectorXd::Zero(offset.size());
    VectorXd velocities = reactions;
    FrictionContactProblem given{3, static_cast<int>(friction.size()), in_blocks(problem.matrix), offset.data(),
                                 friction.data()};
    SolverOptions* options = options_for(solver, tolerance);
    itimerval alarm{{}, {static_cast<time_t>(limit), static_cast<suseconds_t>(1e6 * std::fmod(limit, 1))}};
    setitimer(ITIMER_REAL, &alarm, nullptr);
    const double seconds =
        bench::seconds_of([&] { fc3d_driver(&given, reactions.data(), velocities.data(), options); });
    alarm = {};
    setitimer(ITIMER_REAL, &alarm, nullptr);
    return problem.error(reactions) <= accuracy ? seconds : std::numeric_limits<double>::infinity();
}

/// The least of a few runs, at the loosest tolerance that passes, which is far tighter where r is large. Siconos
/// has no time limit, and may abort, so it runs in a process of its own.
double time_solver(const bench::Contacts& problem, int solver, double accuracy, double limit) {
    double least = std::numeric_limits<double>::infinity();
    std::array<int, 2> ends{};
    std::fflush(stdout);
    if (pipe(ends.data()) != 0) {
        throw std::runtime_error("no pipe could be opened");
    }
    if (fork() == 0) {
        close(STDOUT_FILENO);
        close(STDERR_FILENO);
        for (double tolerance = accuracy; tolerance > 1e-17 && std::isinf(least); tolerance /= 10) {
            for (double total = 0, runs = 0; (runs < 2 || total < 0.2) && runs < 100 && std::isfinite(total);
                 ++runs) {
                const double seconds = time_one_solve(problem, solver, tolerance, accuracy, limit);
                least = std::min(least, seconds);
                total += seconds;
            }
        }
        _exit(write(ends[1], &least, sizeof least) < 0 ? 1 : 0);
    }
    close(ends[1]);
    const bool has_answered = read(ends[0], &least, sizeof least) == sizeof least;
    close(ends[0]);
    wait(nullptr);
    return has_answered ? least : std::numeric_limits<double>::infinity();
}

}  // namespace

bench::PeerTime bench::best_of_siconos(const Contacts& problem, double accuracy, double time_limit) {
    PeerTime best;
    for (const auto& [solver, name] : {std::pair{SICONOS_FRICTION_3D_PROX, "PROX"},
                                       {SICONOS_FRICTION_3D_NSN_AC, "Alart-Curnier"},
                                       {SICONOS_FRICTION_3D_NSGS, "NSGS"},
                                       {SICONOS_FRICTION_3D_ADMM, "ADMM"}}) {
        const double seconds = time_solver(problem, solver, accuracy, std::min(time_limit, 0.1 + 2 * best.seconds));
        best = seconds < best.seconds ? PeerTime{seconds, name} : best;
    }
    return best;
}
#else
bench::PeerTime bench::best_of_siconos(const Contacts& /*problem*/, double /*accuracy*/, double /*time_limit*/) {
    return {};
}
#endif
