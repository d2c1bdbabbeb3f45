#pragma once

#include <functional>
#include <kyfan/petsc/matrix.hpp>

namespace kyfan::detail::petsc {

/// The linear solves of Newton–Krylov, by `KSP` under the user's options. It plays the part of `Gmres`.
class ShellKrylov {
public:
    void reserve(Index /*size*/, Index depth) { depth_ = depth; }
    [[nodiscard]] Index depth() const { return depth_; }

    /// The operator has no entries, so a preconditioner that the user names is built from the Jacobian of F.
    void precondition_with(const Matrix& jacobian) { jacobian_ = jacobian; }

    template <class Apply>
    void solve(const kyfan::petsc::Space& space, Apply&& apply, double reduction, Eigen::VectorXd& x) {
        Operator action{apply, x, x};
        const auto rows = static_cast<PetscInt>(x.size());
        const auto total = static_cast<PetscInt>(space.total(rows));
        const auto shell = Handle<Mat>::made_by(MatCreateShell, space.comm(), rows, rows, total, total, &action);
        call(MatShellSetOperation, shell.get(), MATOP_MULT, reinterpret_cast<void (*)()>(Operator::multiply));
        const auto ksp = Handle<KSP>::made_by(KSPCreate, space.comm());
        const bool preconditioned = jacobian_.get() != nullptr && space.anywhere(has_option("-pc_type"));
        call(KSPSetOperators, ksp.get(), shell.get(), preconditioned ? jacobian_.get() : shell.get());
        call(KSPSetType, ksp.get(), KSPGMRES);
        call(KSPGMRESSetRestart, ksp.get(), static_cast<PetscInt>(depth_));
        call(KSPSetTolerances, ksp.get(), reduction, 0.0, 1e10, static_cast<PetscInt>(depth_));
        call(KSPSetFromOptions, ksp.get());

        const Eigen::VectorXd right = std::exchange(x, Eigen::VectorXd::Zero(rows));
        const Handle<Vec> right_shell = space.shell_vector();
        const Handle<Vec> solution_shell = space.shell_vector();
        call(KSPSolve, ksp.get(), Placed(right_shell, right.data()).get(), Placed(solution_shell, x.data()).get());
        if (action.failure) {
            std::rethrow_exception(action.failure);
        }
    }

private:
    /// An exception may not pass through PETSc. All ranks have it at once, so NaN ends the iteration in its place.
    struct Operator {
        std::function<bool(const Eigen::VectorXd&, Eigen::VectorXd&)> apply;
        Eigen::VectorXd direction, image;
        std::exception_ptr failure = nullptr;

        static PetscErrorCode multiply(Mat shell, Vec in, Vec out) {
            Operator* self = nullptr;
            PetscCall(MatShellGetContext(shell, &self));
            bool finite = false;
            try {
                self->direction = kyfan::petsc::LocalView(in);
                finite = !self->failure && self->apply(self->direction, self->image);
            } catch (...) {
                self->failure = std::current_exception();
            }
            double* entries = nullptr;
            PetscCall(VecGetArrayWrite(out, &entries));
            Eigen::VectorXd::Map(entries, self->image.size()) = self->image * (finite ? 1 : std::nan(""));
            return VecRestoreArrayWrite(out, &entries);
        }
    };

    Matrix jacobian_;
    Index depth_ = 0;
};

}  // namespace kyfan::detail::petsc
