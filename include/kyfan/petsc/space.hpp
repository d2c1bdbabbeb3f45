#pragma once

#include <kyfan/core/space.hpp>
#include <kyfan/petsc/calls.hpp>

namespace kyfan {
namespace detail::petsc {
class ShellKrylov;
}

namespace petsc {

/// This rank's entries of a `Vec`, to be read in place for as long as the view lives.
class LocalView : public Eigen::Map<const Eigen::VectorXd> {
public:
    /// It holds a reference to the `Vec`, and its array for reading.
    explicit LocalView(Vec vec) : LocalView(detail::petsc::Handle<Vec>::sharing("the Vec", vec)) {}
    ~LocalView() {
        const double* array = data();
        static_cast<void>(VecRestoreArrayRead(vec_.get(), &array));
    }
    LocalView(const LocalView&) = delete;
    LocalView& operator=(const LocalView&) = delete;

private:
    explicit LocalView(const detail::petsc::Handle<Vec>& vec) : Map(open(vec.get())), vec_(vec) {}

    static Map open(Vec vec) {
        PetscInt size = 0;
        const double* array = nullptr;
        detail::petsc::call(VecGetLocalSize, vec, &size);
        detail::petsc::call(VecGetArrayRead, vec, &array);
        return {array, size};
    }

    detail::petsc::Handle<Vec> vec_;
};

/// The Euclidean space of vectors that are divided among ranks like a given `Vec`. A solve in it works on each
/// rank's own entries, and every rank of the communicator must take part.
class Space : public detail::Reductions<Space> {
public:
    static constexpr bool distributed = true;
    using Krylov = detail::petsc::ShellKrylov;

    /// It holds a reference to `layout`, whose entries it never reads.
    explicit Space(Vec layout)
        : layout_(detail::petsc::Handle<Vec>::sharing("the Vec", layout)), comm_(detail::petsc::comm_of(layout)) {
        detail::petsc::call(VecGetLocalSize, layout, &rows_);
        detail::petsc::call(VecGetSize, layout, &total_);
        detail::petsc::call(VecGetBlockSize, layout, &block_size_);
    }

    [[nodiscard]] MPI_Comm comm() const { return comm_; }  ///< That of the layout.
    [[nodiscard]] Index rows() const { return rows_; }     ///< Of this rank.

    // What follows is the seam that `detail::Reductions` describes.
    /// @privatesection

    [[nodiscard]] Index total(Index /*rows*/) const { return total_; }
    [[nodiscard]] detail::petsc::Handle<Vec> shell_vector() const {
        return detail::petsc::shell_vector(comm_, rows_, block_size_);
    }

    void require_dimension(Index dimension) const {
        detail::require_size("this rank's part of C", dimension, "its part of the Vec", rows_);
    }

    void add_across(std::span<double> partial_sums) const { reduce(partial_sums, MPI_SUM); }

    /// NaN counts as infinity, since MPI could otherwise tell each rank something else.
    [[nodiscard]] double max_across(double partial_maximum) const {
        double maximum = std::isnan(partial_maximum) ? detail::infinity<double> : partial_maximum;
        reduce({&maximum, 1}, MPI_MAX);
        return maximum;
    }

    template <class Work>
    double sum_together(Work&& work) const {
        std::array<double, 2> sums{};
        std::exception_ptr failure;
        try {
            sums[0] = work();
        } catch (...) {
            failure = std::current_exception();
            sums[1] = 1;
        }
        add_across(sums);
        if (sums[1] > 0) {
            throw_everywhere(failure);
        }
        return sums[0];
    }

    /// Whoever sets -ksp_ or -pc_ options wants to see them at work.
    [[nodiscard]] bool prefers_newton() const {
        return anywhere(detail::petsc::has_option("-ksp_") || detail::petsc::has_option("-pc_"));
    }

private:
    void reduce(std::span<double> values, MPI_Op operation) const {
        // The brackets keep PETSc's logging macro away from a call that is made this often.
        if ((MPI_Allreduce)(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation,
                            comm_) != MPI_SUCCESS) {
            throw Error(PETSC_ERR_MPI, "kyfan: a reduction over the ranks failed");
        }
    }

    /// A rank that failed throws its own exception. The others throw one of the same kind, with the message of the
    /// highest rank that failed.
    [[noreturn]] void throw_everywhere(const std::exception_ptr& failure) const {
        struct {
            bool is_mistake = false;
            int petsc_code = 0;
            std::array<char, 1024> text{};
        } news;
        try {
            if (failure) {
                std::rethrow_exception(failure);
            }
        } catch (const std::exception& error) {
            std::string_view(error.what()).copy(news.text.data(), news.text.size() - 1);
            const auto* from_petsc = dynamic_cast<const Error*>(&error);
            news.is_mistake = dynamic_cast<const std::invalid_argument*>(&error) != nullptr;
            news.petsc_code = from_petsc != nullptr ? static_cast<int>(from_petsc->code()) : 0;
        } catch (...) {
            std::string_view("an exception of unknown type").copy(news.text.data(), news.text.size() - 1);
        }
        int rank = 0;
        MPI_Comm_rank(comm_, &rank);
        const auto culprit = static_cast<int>(max_across(failure ? rank : -1));
        (MPI_Bcast)(&news, sizeof news, MPI_BYTE, culprit, comm_);
        if (failure) {
            std::rethrow_exception(failure);
        }
        const std::string message = detail::join(news.text.data(), " (on rank ", culprit, ")");
        if (news.is_mistake) {
            throw std::invalid_argument(message);
        }
        if (news.petsc_code != 0) {
            throw Error(static_cast<PetscErrorCode>(news.petsc_code), message);
        }
        throw std::runtime_error(message);
    }

    detail::petsc::Handle<Vec> layout_;  // keeps the communicator alive
    MPI_Comm comm_;
    PetscInt rows_ = 0;
    PetscInt total_ = 0;
    PetscInt block_size_ = 1;
};

}  // namespace petsc
}  // namespace kyfan
