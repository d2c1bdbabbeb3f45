#pragma once

// PETSc's solvers for variational inequalities on the obstacle problem. They get it on a structured grid, from
// which they can build coarser ones.

#include <petscdmda.h>
#include <petscsnes.h>

#include <support/petsc_membrane.hpp>
#include <vector>

namespace bench {

inline constexpr double no_answer = std::numeric_limits<double>::infinity();
inline constexpr double obstacle_tolerance = 1.2e-7;  // 1e-8·‖q‖∞

template <class Work>
double seconds_on(MPI_Comm comm, Work&& work) {
    MPI_Barrier(comm);
    const double started = MPI_Wtime();
    work();
    MPI_Barrier(comm);
    return MPI_Wtime() - started;
}

/// Rank 0 has the heights, and checks them by the stencil alone.
inline bool is_solution(MPI_Comm comm, const example::Membrane& membrane, const Eigen::VectorXd& heights) {
    int passes = 1;
    for (Eigen::Index node = 0; node < heights.size(); ++node) {
        double force = membrane.load(node);
        membrane.stencil(node, [&](Eigen::Index column, double value) { force += value * heights[column]; });
        passes =
            std::abs(std::min(force, heights[node])) <= obstacle_tolerance && !std::isnan(force + heights[node])
                ? passes
                : 0;
    }
    MPI_Bcast(&passes, 1, MPI_INT, 0, comm);
    return passes != 0;
}

struct ObstacleSetting {
    std::string name;
    std::string options;
    bool sequenced;  ///< Each grid starts from the answer on a coarser one.
};

inline std::vector<ObstacleSetting> obstacle_settings() {
    const std::string reduced = "-snes_type vinewtonrsls -snes_linesearch_type basic ";
    const std::string ilu = "-ksp_type bcgs -pc_type bjacobi -sub_pc_type ilu -ksp_rtol 1e-1";
    const std::string hypre = "-ksp_type bcgs -pc_type hypre -ksp_rtol 1e-1";
    return {
        {"rsls, grid sequencing, multigrid, rtol 1e-2", reduced + "-ksp_type cg -pc_type mg -ksp_rtol 1e-2", true},
        {"rsls, grid sequencing, multigrid, rtol 1e-4", reduced + "-ksp_type cg -pc_type mg -ksp_rtol 1e-4", true},
        {"rsls, grid sequencing, hypre", reduced + "-ksp_type cg -pc_type hypre -ksp_rtol 1e-4", true},
        {"rsls, ILU", reduced + ilu, false},
        {"rsls, hypre", reduced + hypre, false},
        {"ssls, ILU", "-snes_type vinewtonssls " + ilu, false},
        {"ssls, hypre", "-snes_type vinewtonssls " + hypre, false}};
}

namespace on_grid {

// The grid includes the rim, and the equations are multiplied by h².

inline bool on_rim(const DMDALocalInfo& grid, PetscInt i, PetscInt j) {
    return i == 0 || j == 0 || i == grid.my - 1 || j == grid.mx - 1;
}

inline PetscErrorCode field(DMDALocalInfo* grid, void* in, void* out, void* /*context*/) {
    auto** const u = static_cast<double**>(in);
    const double h = 1.0 / (grid->mx - 1);
    const Eigen::ArrayXd across = (Eigen::ArrayXd::LinSpaced(grid->mx, 0, 2 * std::numbers::pi)).sin();
    const auto at = [&](PetscInt i, PetscInt j) { return on_rim(*grid, i, j) ? 0 : u[i][j]; };
    for (PetscInt i = grid->ys; i < grid->ys + grid->ym; ++i) {
        const double along = 10 * std::sin(3 * std::numbers::pi * i * h);
        for (PetscInt j = grid->xs; j < grid->xs + grid->xm; ++j) {
            static_cast<double**>(out)[i][j] = on_rim(*grid, i, j)
                                                   ? u[i][j]
                                                   : 4 * u[i][j] - at(i - 1, j) - at(i + 1, j) - at(i, j - 1) -
                                                         at(i, j + 1) + h * h * (2 - along * across[j]);
        }
    }
    return 0;
}

inline PetscErrorCode jacobian(DMDALocalInfo* grid, void* /*u*/, Mat /*operator*/, Mat matrix, void* /*context*/) {
    for (PetscInt i = grid->ys; i < grid->ys + grid->ym; ++i) {
        for (PetscInt j = grid->xs; j < grid->xs + grid->xm; ++j) {
            const std::array<MatStencil, 5> places{
                {{0, i, j, 0}, {0, i - 1, j, 0}, {0, i + 1, j, 0}, {0, i, j - 1, 0}, {0, i, j + 1, 0}}};
            std::array<double, 5> values{on_rim(*grid, i, j) ? 1.0 : 4.0};
            for (std::size_t k = 1; k < places.size(); ++k) {
                values[k] = on_rim(*grid, places[k].j, places[k].i) ? 0 : -1;
            }
            PetscCall(MatSetValuesStencil(matrix, 1, places.data(), on_rim(*grid, i, j) ? 1 : 5, places.data(),
                                          values.data(), INSERT_VALUES));
        }
    }
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

inline PetscErrorCode bounds(SNES /*solver*/, Vec lower, Vec upper) {
    PetscCall(VecSet(lower, 0));
    return VecSet(upper, PETSC_INFINITY);
}

/// Stops by the maximum norm that the check uses, on coarse grids too, or at the deadline.
inline PetscErrorCode test(SNES solver, PetscInt /*iteration*/, double /*x*/, double /*step*/, double /*f*/,
                           SNESConvergedReason* reason, void* deadline) {
    Vec u = nullptr;
    Vec force = nullptr;
    PetscInt size = 0;
    PetscCall(SNESGetSolution(solver, &u));
    PetscCall(SNESGetFunction(solver, &force, nullptr, nullptr));
    PetscCall(VecGetSize(u, &size));
    const double scale = std::pow(std::sqrt(size) - 1, 2);
    const kyfan::petsc::Space space(u);
    const double residual =
        space.max_norm(kyfan::petsc::LocalView(u).cwiseMin(scale * kyfan::petsc::LocalView(force)));
    const bool late = space.anywhere(MPI_Wtime() > *static_cast<double*>(deadline));
    *reason = residual <= 0.99 * obstacle_tolerance ? SNES_CONVERGED_FNORM_ABS
                                                    : (late ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITERATING);
    return 0;
}

}  // namespace on_grid

/// On all ranks. Infinite if the answer is late or fails the check.
inline double petsc_obstacle_seconds(const example::Membrane& membrane, const ObstacleSetting& setting,
                                     double patience) {
    using example::check;
    auto points = static_cast<PetscInt>(membrane.side + 2);
    int refinements = 0;
    for (; setting.sequenced && points > 17; points = points / 2 + 1) {
        ++refinements;
    }
    check(PetscOptionsInsertString(nullptr, setting.options.c_str()));
    DM grid = nullptr;
    SNES solver = nullptr;
    check(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, points, points,
                       PETSC_DECIDE, PETSC_DECIDE, 1, 1, nullptr, nullptr, &grid));
    check(DMSetUp(grid));
    check(DMDASNESSetFunctionLocal(grid, INSERT_VALUES, on_grid::field, nullptr));
    check(DMDASNESSetJacobianLocal(grid, on_grid::jacobian, nullptr));
    double deadline = MPI_Wtime() + patience;
    const double time = seconds_on(PETSC_COMM_WORLD, [&] {
        check(SNESCreate(PETSC_COMM_WORLD, &solver));
        check(SNESSetDM(solver, grid));
        check(SNESSetGridSequence(solver, refinements));
        check(SNESSetTolerances(solver, 0, 0, 0, 10'000, 1'000'000));
        check(SNESSetFromOptions(solver));
        check(SNESVISetComputeVariableBounds(solver, on_grid::bounds));
        check(SNESSetConvergenceTest(solver, on_grid::test, &deadline, nullptr));
        check(SNESSolve(solver, nullptr, nullptr));
    });

    DM finest = nullptr;
    Vec u = nullptr;
    Vec natural = nullptr;
    check(SNESGetDM(solver, &finest));
    check(SNESGetSolution(solver, &u));
    check(DMDACreateNaturalVector(finest, &natural));
    check(DMDAGlobalToNaturalBegin(finest, u, INSERT_VALUES, natural));
    check(DMDAGlobalToNaturalEnd(finest, u, INSERT_VALUES, natural));
    Eigen::VectorXd heights = example::gathered(natural);
    if (PetscGlobalRank == 0) {
        const Eigen::Index side = membrane.side;
        heights.conservativeResizeLike(
            Eigen::VectorXd::Zero((side + 2) * (side + 2)));  // it may have stopped early
        heights = heights.reshaped(side + 2, side + 2).block(1, 1, side, side).reshaped().eval();
    }
    check(VecDestroy(&natural));
    check(SNESDestroy(&solver));
    check(DMDestroy(&grid));
    check(PetscOptionsClear(nullptr));
    return is_solution(PETSC_COMM_WORLD, membrane, heights) ? time : no_answer;
}

}  // namespace bench
