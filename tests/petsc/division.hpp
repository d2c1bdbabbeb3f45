#pragma once

#include <kyfan/kyfan.hpp>
#include <kyfan/petsc/petsc.hpp>
#include <support/classics.hpp>

namespace test {

using kyfan::detail::petsc::call;
using kyfan::detail::petsc::Handle;
using VecFunction = std::function<PetscErrorCode(Vec, Vec)>;

inline bool on_last_rank() { return PetscGlobalRank == PetscGlobalSize - 1; }

/// Deals out what every rank knows whole. The shares are uneven, and of three ranks the first gets nothing.
class Division {
public:
    explicit Division(Index total)
        : total_(total), start_(edge(PetscGlobalRank)), size_(edge(PetscGlobalRank + 1) - start_) {}

    [[nodiscard]] VectorXd part(const VectorXd& whole) const { return whole.segment(start_, size_); }

    [[nodiscard]] VectorXd whole(const VectorXd& own) const {
        VectorXd all = VectorXd::Zero(total_);
        all.segment(start_, size_) = own;
        (MPI_Allreduce)(MPI_IN_PLACE, all.data(), static_cast<int>(total_), MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
        return all;
    }
    [[nodiscard]] VectorXd whole(Vec vec) const { return whole(VectorXd(kyfan::petsc::LocalView(vec))); }

    void fill(Vec vec, const VectorXd& all) const {
        double* entries = nullptr;
        call(VecGetArrayWrite, vec, &entries);
        VectorXd::Map(entries, size_) = part(all);
        call(VecRestoreArrayWrite, vec, &entries);
    }

    void fill(Mat mat, const Sparse& all) const {
        kyfan::detail::for_each_entry(all, [&](Index row, Index column, double value) {
            if (row >= start_ && row < start_ + size_) {
                call(MatSetValue, mat, static_cast<PetscInt>(row), static_cast<PetscInt>(column), value,
                     INSERT_VALUES);
            }
        });
        call(MatAssemblyBegin, mat, MAT_FINAL_ASSEMBLY);
        call(MatAssemblyEnd, mat, MAT_FINAL_ASSEMBLY);
    }

    /// The objects live as long as the division.
    Vec vector(const VectorXd& all) {
        vectors_.push_back(Handle<Vec>::made_by(VecCreateMPI, PETSC_COMM_WORLD, static_cast<PetscInt>(size_),
                                                PetscInt{PETSC_DECIDE}));
        fill(vectors_.back().get(), all);
        return vectors_.back().get();
    }

    Mat matrix(const Sparse& all) {
        const auto rows = static_cast<PetscInt>(size_);
        const auto room = static_cast<PetscInt>(std::min<Index>(total_, 60));
        matrices_.push_back(Handle<Mat>::made_by(MatCreateAIJ, PETSC_COMM_WORLD, rows, rows, PetscInt{PETSC_DECIDE},
                                                 PetscInt{PETSC_DECIDE}, std::min(rows, room), nullptr, room,
                                                 nullptr));
        fill(matrices_.back().get(), all);
        return matrices_.back().get();
    }

    /// A matrix that is known only by `action`, which must outlive it.
    Mat shell(VecFunction& action) {
        const auto rows = static_cast<PetscInt>(size_);
        matrices_.push_back(Handle<Mat>::made_by(MatCreateShell, PETSC_COMM_WORLD, rows, rows,
                                                 PetscInt{PETSC_DECIDE}, PetscInt{PETSC_DECIDE}, &action));
        const auto multiply = +[](Mat mat, Vec x, Vec out) -> PetscErrorCode {
            VecFunction* context = nullptr;
            PetscCall(MatShellGetContext(mat, &context));
            return (*context)(x, out);
        };
        call(MatShellSetOperation, matrices_.back().get(), MATOP_MULT, reinterpret_cast<void (*)()>(multiply));
        return matrices_.back().get();
    }

    [[nodiscard]] VecFunction function(const Field& field) const {
        return [this, field](Vec x, Vec out) {
            fill(out, field(whole(x)));
            return PetscErrorCode{};
        };
    }

private:
    [[nodiscard]] Index edge(int rank) const {
        return rank == PetscGlobalSize
                   ? total_
                   : (PetscGlobalSize > 2 && rank < 2 ? 0 : total_ * rank / (PetscGlobalSize + 1));
    }

    Index total_, start_, size_;
    std::vector<Handle<Vec>> vectors_;
    std::vector<Handle<Mat>> matrices_;
};

/// PETSc options for as long as it lives.
struct WithOptions {
    explicit WithOptions(const char* options) { call(PetscOptionsInsertString, nullptr, options); }
    ~WithOptions() { PetscOptionsClear(nullptr); }
    WithOptions(const WithOptions&) = delete;
    WithOptions& operator=(const WithOptions&) = delete;
};

}  // namespace test
