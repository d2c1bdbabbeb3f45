#pragma once

#include <kyfan/linalg/aggregation.hpp>
#include <kyfan/petsc/halo.hpp>
#include <optional>

namespace kyfan::detail::petsc {

class KspSystem;

/// The user's `Mat`, as the Jacobian that the plain solve works with.
class Matrix {
public:
    static constexpr bool distributed = true;
    using System = KspSystem;

    Matrix() = default;
    Matrix(std::string_view name, Mat mat, const kyfan::petsc::Space& space)
        : space_(space), x_(space.shell_vector()), out_(space.shell_vector()) {
        space.together([&] {
            mat_ = Handle<Mat>::sharing(name, mat);
            int likeness = MPI_UNEQUAL;
            MPI_Comm_compare(comm_of(mat), space.comm(), &likeness);
            if (likeness != MPI_IDENT && likeness != MPI_CONGRUENT) {
                reject(name, " and the Vec must be on the same ranks, but their communicators differ");
            }
            PetscInt rows = 0;
            PetscInt columns = 0;
            call(MatGetLocalSize, mat, &rows, &columns);
            if (rows != space.rows() || columns != space.rows()) {
                reject(name, " has ", rows, " rows and ", columns,
                       " columns on this rank, but both must match its part of the Vec, which is ", space.rows());
            }
        });
    }

    [[nodiscard]] Mat get() const { return mat_.get(); }

    /// out = matrix·x + offset, where no offset means `out` itself.
    void multiply_add(In<double> x, Vec offset, Out<double> out) const {
        const Placed from(x_, x.data());
        const Placed to(out_, out.data());
        call(MatMultAdd, get(), from.get(), offset != nullptr ? offset : to.get(), to.get());
    }

    /// `MatSetValues` on one rank leaves that rank alone unable to multiply, so this is asked beforehand.
    void require_assembled(std::string_view name) const {
        PetscBool assembled = PETSC_FALSE;
        call(MatAssembled, get(), &assembled);
        if (assembled == PETSC_FALSE) {
            reject(name, " is not assembled: call MatAssemblyBegin and MatAssemblyEnd after setting its values");
        }
    }

    /// Whether `own_rows` can be had.
    [[nodiscard]] bool is_sparse() const { return is_aij() || converts_to_aij(); }
    /// Whether `by_entries` can. Any other matrix is known only by its action.
    [[nodiscard]] bool has_entries() const { return is_sparse() || is_one_of(MATSEQDENSE, MATMPIDENSE); }

    /// The matrix in a type from which single rows and columns can be taken. The others give only whole blocks, and
    /// refuse on some ranks alone, so they are copied.
    [[nodiscard]] Handle<Mat> by_entries() const {
        return converts_to_aij() ? Handle<Mat>::made_by(MatConvert, get(), MATAIJ, MAT_INITIAL_MATRIX) : mat_;
    }

    /// A copy of this rank's rows, in its own numbering, and the halo that they read.
    [[nodiscard]] Halo own_rows(SparseRows<double>& rows) const {
        PetscInt first = 0;
        PetscInt last = 0;
        MatInfo info;
        const Handle<Mat> entries = by_entries();
        call(MatGetOwnershipRange, entries.get(), &first, &last);
        call(MatGetInfo, entries.get(), MAT_LOCAL, &info);
        rows.resize(last - first, last - first);
        std::vector<PetscInt> wanted;
        std::vector<int> crossing;
        space_->together([&] {
            require(info.nz_used < std::numeric_limits<int>::max(), "the number of entries on this rank",
                    info.nz_used, "below 2^31");
            rows.resizeNonZeros(static_cast<Index>(info.nz_used));
            const ErrorTrap trap;
            for (int i = 0, entry = 0; i < last - first; rows.outerIndexPtr()[++i] = entry) {
                PetscInt count = 0;
                const PetscInt* columns = nullptr;
                const double* values = nullptr;
                trap.check(MatGetRow(entries.get(), first + i, &count, &columns, &values));
                for (PetscInt k = 0; k < count; ++k, ++entry) {
                    rows.valuePtr()[entry] = values[k];
                    rows.innerIndexPtr()[entry] = static_cast<int>(columns[k] - first);
                    if (columns[k] < first || columns[k] >= last) {
                        wanted.push_back(columns[k]);
                        crossing.push_back(entry);
                    }
                }
                trap.check(MatRestoreRow(entries.get(), first + i, &count, &columns, &values));
            }
        });
        Halo halo(*space_, last - first, wanted);
        for (std::size_t k = 0; k < wanted.size(); ++k) {
            rows.innerIndexPtr()[crossing[k]] = static_cast<int>(wanted[k]);
        }
        rows.conservativeResize(rows.rows(), rows.rows() + halo.size());
        return halo;
    }

private:
    /// A type that is derived from one of these counts too.
    [[nodiscard]] bool is_one_of(auto... types) const {
        PetscBool listed = PETSC_FALSE;
        call([&] {
            return PetscObjectBaseTypeCompareAny(reinterpret_cast<PetscObject>(get()), &listed, types..., "");
        });
        return listed == PETSC_TRUE;
    }

    [[nodiscard]] bool is_aij() const { return is_one_of(MATSEQAIJ, MATMPIAIJ); }

    [[nodiscard]] bool converts_to_aij() const {
        return is_one_of(MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ, MATSEQSELL, MATMPISELL, MATIS, MATNEST);
    }

    std::optional<kyfan::petsc::Space> space_;
    Handle<Mat> mat_;
    Handle<Vec> x_, out_;
};

}  // namespace kyfan::detail::petsc
