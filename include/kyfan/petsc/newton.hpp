#pragma once

#include <kyfan/linalg/submatrix.hpp>
#include <kyfan/petsc/matrix.hpp>

// The linear solves of the plain solve's Newton steps, by `KSP` under the user's options.

namespace kyfan::detail::petsc {

/// For the active-set method on a box, in the part of `SparseSubmatrixSolver`.
class SubmatrixKsp {
public:
    explicit SubmatrixKsp(Index /*capacity*/ = 0) {}

    bool factor(const Matrix& matrix, const Subset& subset, const Eigen::VectorXd& shifts) {
        MPI_Comm comm = comm_of(matrix.get());
        ksp_ = {};  // first, so that two preconditioners never fill the memory at once
        right_ = shell_vector(comm, subset.size());
        solution_ = shell_vector(comm, subset.size());
        PetscInt total = 0;
        call(VecGetSize, right_.get(), &total);
        if (total == 0) {
            return true;
        }
        PetscInt first = 0;
        call(MatGetOwnershipRange, matrix.get(), &first, nullptr);
        const VectorX<PetscInt> numbers = VectorX<PetscInt>::NullaryExpr(
            subset.size(), [&](Index k) { return first + static_cast<PetscInt>(subset[k]); });
        const auto rows = Handle<IS>::made_by(ISCreateGeneral, comm, static_cast<PetscInt>(numbers.size()),
                                              numbers.data(), PETSC_COPY_VALUES);
        const auto block =
            Handle<Mat>::made_by(MatCreateSubMatrix, matrix.get(), rows.get(), rows.get(), MAT_INITIAL_MATRIX);
        packed_.resize(subset.size());
        subset.gather(shifts, packed_);
        call(MatSetOption, block.get(), MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE);
        call(MatDiagonalSet, block.get(), Placed(right_, packed_.data()).get(), ADD_VALUES);

        ksp_ = Handle<KSP>::made_by(KSPCreate, comm);
        call(KSPSetOperators, ksp_.get(), block.get(), block.get());
        call(KSPSetTolerances, ksp_.get(), 1e-5, 0.0, 1e10, 1000);
        call(KSPSetFromOptions, ksp_.get());
        return true;
    }

    /// A solve that has not converged still gives a direction, which the caller judges.
    void solve(const Subset& subset, Out<double> x) {
        if (ksp_.get() != nullptr) {
            Eigen::VectorXd solution = Eigen::VectorXd::Zero(subset.size());
            subset.gather(x, packed_);
            call(KSPSolve, ksp_.get(), Placed(right_, packed_.data()).get(),
                 Placed(solution_, solution.data()).get());
            subset.scatter(solution, x);
        }
    }

private:
    Handle<KSP> ksp_;
    Handle<Vec> right_, solution_;
    Eigen::VectorXd packed_;
};

/// For Newton–Krylov on any set, in the part of `Gmres`.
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
