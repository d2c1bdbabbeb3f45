#pragma once

#include <functional>
#include <kyfan/petsc/space.hpp>

namespace kyfan::detail::petsc {

/// A `Mat` that is known only by its action, for `KSP`. An exception may not pass through PETSc, so it is kept, and
/// NaN ends the iteration in its place. The action must therefore throw on all ranks or on none.
class ShellMatrix {
public:
    /// `apply(in, out)` returns false if its result is not finite.
    using Action = std::function<bool(const Eigen::VectorXd&, Eigen::VectorXd&)>;

    ShellMatrix(MPI_Comm comm, Index rows, Action apply)
        : apply_(std::move(apply)),
          image_(Eigen::VectorXd::Zero(rows)),
          mat_(Handle<Mat>::made_by(MatCreateShell, comm, static_cast<PetscInt>(rows), static_cast<PetscInt>(rows),
                                    PetscInt{PETSC_DETERMINE}, PetscInt{PETSC_DETERMINE}, this)) {
        call(MatShellSetOperation, get(), MATOP_MULT, reinterpret_cast<void (*)()>(multiply));
    }
    ShellMatrix(const ShellMatrix&) = delete;
    ShellMatrix& operator=(const ShellMatrix&) = delete;
    ~ShellMatrix() = default;

    [[nodiscard]] Mat get() const { return mat_.get(); }

    /// To be called after a solve.
    void rethrow_failure() {
        if (failure_) {
            std::rethrow_exception(std::exchange(failure_, nullptr));
        }
    }

private:
    static PetscErrorCode multiply(Mat shell, Vec in, Vec out) {
        ShellMatrix* self = nullptr;
        PetscCall(MatShellGetContext(shell, &self));
        bool finite = false;
        try {
            self->direction_ = kyfan::petsc::LocalView(in);
            finite = !self->failure_ && self->apply_(self->direction_, self->image_);
        } catch (...) {
            self->failure_ = std::current_exception();
        }
        double* entries = nullptr;
        PetscCall(VecGetArrayWrite(out, &entries));
        Eigen::VectorXd::Map(entries, self->image_.size()) = self->image_ * (finite ? 1 : std::nan(""));
        return VecRestoreArrayWrite(out, &entries);
    }

    Action apply_;
    Eigen::VectorXd direction_, image_;
    std::exception_ptr failure_ = nullptr;
    Handle<Mat> mat_;
};

/// Applies the user's options and builds the preconditioner. Each rank factors its own block, and one that failed
/// alone inside `KSPSolve` would leave the others waiting.
inline void set_up(const kyfan::petsc::Space& space, KSP ksp) {
    for (const auto stage : {KSPSetFromOptions, KSPSetUp, KSPSetUpOnBlocks}) {
        space.together([&] { call(stage, ksp); });
    }
}

}  // namespace kyfan::detail::petsc
