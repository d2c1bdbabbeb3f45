#include <peers/peers.hpp>

#ifdef KYFAN_HAVE_PETSC
#include <petscsnes.h>

#include <array>
#include <memory>

namespace bench {
namespace {

/// F = Mx + q on an orthant, or the reaction problem, which adds exp(x) and a ceiling.
struct Model {
    Mat matrix = nullptr;
    Vec offset = nullptr;
    bool reacts = false;
    Vec exponentials = nullptr;
};

PetscErrorCode field(SNES /*solver*/, Vec x, Vec out, void* context) {
    const auto* model = static_cast<Model*>(context);
    PetscCall(MatMultAdd(model->matrix, x, model->offset, out));
    if (model->reacts) {
        PetscCall(VecCopy(x, model->exponentials));
        PetscCall(VecExp(model->exponentials));
        PetscCall(VecAXPY(out, 1, model->exponentials));
    }
    return 0;
}

/// The semismooth solver overwrites its Jacobian, so that one needs a fresh copy each time.
PetscErrorCode fresh_jacobian(SNES /*solver*/, Vec x, Mat jacobian, Mat /*preconditioner*/, void* context) {
    const auto* model = static_cast<Model*>(context);
    PetscCall(MatCopy(model->matrix, jacobian, SAME_NONZERO_PATTERN));
    if (model->reacts) {
        PetscCall(VecCopy(x, model->exponentials));
        PetscCall(VecExp(model->exponentials));
        PetscCall(MatDiagonalSet(jacobian, model->exponentials, ADD_VALUES));
    }
    return 0;
}

PetscErrorCode same_jacobian(SNES /*solver*/, Vec /*x*/, Mat /*jacobian*/, Mat /*preconditioner*/,
                             void* /*context*/) {
    return 0;
}

/// An error leaves x unsolved, which the check of the answer then sees.
VectorXd solve(Model model, bool semismooth, Index size, double tolerance) {
    VectorXd answer = VectorXd::Zero(size);
    Vec x = nullptr;
    VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(size), answer.data(), &x);
    std::array<Vec, 4> work{};  // F, the two bounds, and exp(x)
    for (Vec& vector : work) {
        VecDuplicate(x, &vector);
    }
    VecSet(work[2], model.reacts ? Reaction::ceiling : PETSC_INFINITY);
    model.exponentials = work[3];
    const bool changes = semismooth || model.reacts;
    Mat copy = nullptr;
    if (changes) {
        MatDuplicate(model.matrix, MAT_COPY_VALUES, &copy);
    }
    Mat jacobian = changes ? copy : model.matrix;
    SNES solver = nullptr;
    SNESCreate(PETSC_COMM_SELF, &solver);
    SNESSetFunction(solver, work[0], field, &model);
    SNESSetJacobian(solver, jacobian, jacobian, changes ? fresh_jacobian : same_jacobian, &model);
    SNESSetTolerances(solver, tolerance, 0, 0, 1000, 100'000);
    SNESSetFromOptions(solver);
    SNESVISetVariableBounds(solver, work[1], work[2]);
    SNESSolve(solver, nullptr, x);
    SNESDestroy(&solver);
    MatDestroy(&copy);
    VecDestroy(&x);
    for (Vec& vector : work) {
        VecDestroy(&vector);
    }
    return answer;
}

using Settings = std::vector<std::pair<std::string, std::string>>;

std::vector<Contender> contenders(const VectorXd& offset, const std::function<Mat()>& make_matrix,
                                  Settings linear_solvers, bool reacts = false) {
    linear_solvers.emplace_back("LU", "-ksp_type preonly -pc_type lu");
    std::vector<Contender> all;
    for (const auto& linear : linear_solvers) {
        for (const bool semismooth : {false, true}) {
            const auto prepare = [=, &offset]() -> Solve {
                PetscInitializeNoArguments();
                PetscPushErrorHandler(PetscIgnoreErrorHandler, nullptr);
                PetscOptionsInsertString(nullptr, semismooth
                                                      ? "-snes_type vinewtonssls"
                                                      : "-snes_type vinewtonrsls -snes_linesearch_type basic");
                PetscOptionsInsertString(nullptr, linear.second.c_str());
                Model model{make_matrix(), nullptr, reacts};
                VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(offset.size()), offset.data(),
                                      &model.offset);
                return [=, size = offset.size()](double tolerance) {
                    return solve(model, semismooth, size, tolerance);
                };
            };
            all.push_back({std::string(semismooth ? "PETSc ssls " : "PETSc rsls ") + linear.first, prepare});
        }
    }
    return all;
}

}  // namespace

std::vector<Contender> petsc(const Complementarity<MatrixXd>& problem) {
    const auto make_matrix = [&] {
        const auto n = static_cast<PetscInt>(problem.offset.size());
        Mat matrix = nullptr;
        MatCreateSeqDense(PETSC_COMM_SELF, n, n, const_cast<double*>(problem.matrix.data()), &matrix);
        return matrix;
    };
    return contenders(problem.offset, make_matrix,
                      {{"GMRES", "-ksp_type gmres -ksp_gmres_restart 200 -pc_type none -ksp_rtol 1e-2"}});
}

std::vector<Contender> petsc(const Complementarity<Sparse>& problem, bool reacts) {
    const auto rows = std::make_shared<Eigen::SparseMatrix<double, Eigen::RowMajor, PetscInt>>(problem.matrix);
    const auto make_matrix = [rows] {
        const auto n = static_cast<PetscInt>(rows->rows());
        Mat matrix = nullptr;
        MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, rows->outerIndexPtr(), rows->innerIndexPtr(),
                                  rows->valuePtr(), &matrix);
        return matrix;
    };
    return contenders(problem.offset, make_matrix,
                      {{"ILU", "-ksp_type bcgs -pc_type ilu -ksp_rtol 1e-1"},
                       {"hypre", "-ksp_type bcgs -pc_type hypre -ksp_rtol 1e-1"}},
                      reacts);
}

}  // namespace bench
#else
std::vector<bench::Contender> bench::petsc(const Complementarity<MatrixXd>& /*problem*/) { return {}; }
std::vector<bench::Contender> bench::petsc(const Complementarity<Sparse>& /*problem*/, bool /*reacts*/) {
    return {};
}
#endif
