#pragma once

#include <kyfan/petsc/matrix.hpp>
#include <kyfan/petsc/shell.hpp>

namespace kyfan::detail::petsc {

/// The linear solves of Newton–Krylov, by `KSP` under the user's options. It plays the part of `Gmres`.
class ShellKrylov {
public:
    explicit ShellKrylov(Index depth) : depth_(depth) {}

    /// The operator has no entries, so a preconditioner that the user names is built from the Jacobian of F.
    void precondition_with(const Matrix& jacobian) { jacobian_ = jacobian; }

    template <class Apply>
    void solve(const kyfan::petsc::Space& space, Apply&& apply, double reduction, Eigen::VectorXd& x) {
        ShellMatrix shell(space.comm(), x.size(), apply);
        const auto ksp = Handle<KSP>::made_by(KSPCreate, space.comm());
        const bool preconditioned = jacobian_.get() != nullptr && space.anywhere(has_option("-pc_type"));
        call(KSPSetOperators, ksp.get(), shell.get(), preconditioned ? jacobian_.get() : shell.get());
        call(KSPSetType, ksp.get(), KSPGMRES);
        call(KSPGMRESSetRestart, ksp.get(), static_cast<PetscInt>(depth_));
        call(KSPSetTolerances, ksp.get(), reduction, 0.0, 1e10, static_cast<PetscInt>(depth_));
        set_up(space, ksp.get());

        const Eigen::VectorXd right = std::exchange(x, Eigen::VectorXd::Zero(x.size()));
        const Handle<Vec> right_shell = space.shell_vector();
        const Handle<Vec> solution_shell = space.shell_vector();
        call(KSPSolve, ksp.get(), Placed(right_shell, right.data()).get(), Placed(solution_shell, x.data()).get());
        shell.rethrow_failure();
    }

private:
    Matrix jacobian_;
    Index depth_;
};

}  // namespace kyfan::detail::petsc
