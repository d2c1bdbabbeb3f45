#pragma once

#include <petscsf.h>

#include <kyfan/petsc/space.hpp>
#include <vector>

namespace kyfan::detail::petsc {

/// The entries of other ranks that this rank's rows of a matrix read. They are kept after its own. It plays the
/// part of `NoHalo`, by a `PetscSF`.
class Halo {
public:
    /// Each rank owns `rows` consecutive entries. `wanted` lists others by their global numbers, with repeats; on
    /// return it holds their places here.
    Halo(const kyfan::petsc::Space& space, Index rows, std::vector<PetscInt>& wanted)
        : space_(space), rows_(rows), graph_(Handle<PetscSF>::made_by(PetscSFCreate, space.comm())) {
        std::vector<PetscInt> ghosts = wanted;
        std::ranges::sort(ghosts);
        ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
        for (PetscInt& number : wanted) {
            number = static_cast<PetscInt>(rows + (std::ranges::lower_bound(ghosts, number) - ghosts.begin()));
        }
        size_ = std::ssize(ghosts);
        PetscLayout layout = nullptr;
        call(PetscLayoutCreateFromSizes, space.comm(), static_cast<PetscInt>(rows), PetscInt{PETSC_DECIDE}, 1,
             &layout);
        call(PetscSFSetGraphLayout, graph_.get(), layout, static_cast<PetscInt>(size_), nullptr, PETSC_OWN_POINTER,
             ghosts.data());
        call(PetscLayoutDestroy, &layout);
    }

    [[nodiscard]] const kyfan::petsc::Space& space() const { return space_; }
    [[nodiscard]] Index size() const { return size_; }

    /// Brings the other ranks' entries up to date.
    template <class Vector>
    void fill(Vector& values) const {
        using Value = typename Vector::Scalar;
        static_assert(std::same_as<Value, double> || std::same_as<Value, PetscInt> || sizeof(Value) == 1);
        MPI_Datatype type =
            std::same_as<Value, double> ? MPI_DOUBLE : (sizeof(Value) == 1 ? MPI_SIGNED_CHAR : MPIU_INT);
        const ErrorTrap trap;
        trap.check(PetscSFBcastBegin(graph_.get(), type, values.data(), values.data() + rows_, MPI_REPLACE));
        trap.check(PetscSFBcastEnd(graph_.get(), type, values.data(), values.data() + rows_, MPI_REPLACE));
    }

    /// The halo of a coarser level, given the groups of this rank's entries. `group` gains those of this halo.
    [[nodiscard]] Halo coarsened(Eigen::VectorXi& group, int groups) const {
        PetscInt own = groups;
        PetscInt end = 0;
        call([&] { return (MPI_Scan)(&own, &end, 1, MPIU_INT, MPI_SUM, space_.comm()); });
        VectorX<PetscInt> numbers(rows_ + size_);
        numbers.head(rows_) = group.cast<PetscInt>().array() + (end - own);
        fill(numbers);
        std::vector<PetscInt> wanted(numbers.begin() + rows_, numbers.end());
        Halo coarse(space_, groups, wanted);
        group.conservativeResize(rows_ + size_);
        std::ranges::transform(wanted, group.begin() + rows_,
                               [](PetscInt place) { return static_cast<int>(place); });
        return coarse;
    }

private:
    kyfan::petsc::Space space_;
    Index rows_;
    Index size_ = 0;
    Handle<PetscSF> graph_;
};

}  // namespace kyfan::detail::petsc
