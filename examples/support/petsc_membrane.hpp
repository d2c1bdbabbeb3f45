#pragma once

#include <kyfan/petsc/space.hpp>
#include <support/membrane.hpp>

namespace example {

/// For PETSc calls whose error has already been printed.
inline void check(PetscErrorCode code) {
    if (code != 0) {
        throw std::runtime_error("PETSc error " + std::to_string(code));
    }
}

/// The membrane as PETSc objects. Each rank makes and holds only its own rows.
struct PetscMembrane {
    Mat laplacian = nullptr;
    Vec load = nullptr;
    Vec heights = nullptr;

    PetscMembrane(MPI_Comm comm, const Membrane& membrane) {
        const auto size = static_cast<PetscInt>(membrane.size());
        check(MatCreateAIJ(comm, PETSC_DECIDE, PETSC_DECIDE, size, size, 5, nullptr, 4, nullptr, &laplacian));
        check(MatCreateVecs(laplacian, &heights, &load));
        PetscInt first = 0;
        PetscInt last = 0;
        check(VecGetOwnershipRange(load, &first, &last));
        for (PetscInt node = first; node < last; ++node) {
            check(VecSetValue(load, node, membrane.load(node), INSERT_VALUES));
            membrane.stencil(node, [&](std::int64_t column, double value) {
                check(MatSetValue(laplacian, node, static_cast<PetscInt>(column), value, INSERT_VALUES));
            });
        }
        check(VecAssemblyBegin(load));
        check(VecAssemblyEnd(load));
        check(MatAssemblyBegin(laplacian, MAT_FINAL_ASSEMBLY));
        check(MatAssemblyEnd(laplacian, MAT_FINAL_ASSEMBLY));
    }
    ~PetscMembrane() {
        MatDestroy(&laplacian);
        VecDestroy(&load);
        VecDestroy(&heights);
    }
    PetscMembrane(const PetscMembrane&) = delete;
    PetscMembrane& operator=(const PetscMembrane&) = delete;
};

/// The whole vector on rank 0, and nothing on the others.
inline Eigen::VectorXd gathered(Vec vec) {
    VecScatter scatter = nullptr;
    Vec whole = nullptr;
    check(VecScatterCreateToZero(vec, &scatter, &whole));
    check(VecScatterBegin(scatter, vec, whole, INSERT_VALUES, SCATTER_FORWARD));
    check(VecScatterEnd(scatter, vec, whole, INSERT_VALUES, SCATTER_FORWARD));
    Eigen::VectorXd entries = kyfan::petsc::LocalView(whole);
    check(VecScatterDestroy(&scatter));
    check(VecDestroy(&whole));
    return entries;
}

}  // namespace example
