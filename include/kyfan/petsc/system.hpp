#pragma once

#include <kyfan/linalg/probe.hpp>
#include <kyfan/linalg/subset.hpp>
#include <kyfan/linalg/sweeps.hpp>
#include <kyfan/petsc/matrix.hpp>
#include <kyfan/petsc/shell.hpp>
#include <kyfan/problem/linear_system.hpp>

namespace kyfan::detail::petsc {

/// The linear system of a `Mat`, on a box. It solves for the free variables by `KSP`, under the user's options and
/// in the user's units, which are those that a preconditioner is chosen for.
class KspSystem final : public LinearSystem<double> {
    using Vector = Eigen::VectorXd;

public:
    explicit KspSystem(kyfan::petsc::Space space) : space_(std::move(space)) {}

    void take(const Matrix& jacobian) {
        matrix_ = jacobian;
        entries_ = {};
        sweeps_.reset();
    }

    using LinearSystem::add_product;
    void add_product(In<double> x, Out<double> out) override {
        space().together([&] { matrix_.multiply_add(x, nullptr, out); });
    }

    /// A `Mat` need not show its entries, so this takes the largest response to a few patterns of signs, and |M| is
    /// taken to be symmetric.
    void add_absolute_product(In<double> x, Out<double> out, bool /*transposed*/) override {
        Vector largest = Vector::Zero(x.size());
        for (int draw = 0; draw < sign_patterns; ++draw) {
            Vector response = Vector::Zero(x.size());
            const Vector signed_x = x.cwiseProduct(probe_direction<double>(x.size(), draw));
            add_product(signed_x, response);
            largest = largest.cwiseMax(response.cwiseAbs());
        }
        out += largest;
    }

    void raise_to_entries(In<double> x, Out<double> out) override {
        Vector sums = Vector::Zero(x.size());
        add_absolute_product(x, sums, false);
        out = out.cwiseMax(sums);
    }

    /// A guess, since the user chooses the linear solver.
    double factor_cost(const StandardForm<double>& /*form*/) override { return space().prefers_newton() ? 0 : 30; }

    bool begin_sweeps() override {
        if (has_found_start_) {
            return false;
        }
        if (SparseRows<double> rows; !sweeps_ && matrix_.is_sparse()) {
            Halo halo = matrix_.own_rows(rows);
            sweeps_.emplace(std::move(rows), std::move(halo));
        }
        return sweeps_ && sweeps_->begin();
    }

    /// Whoever sets options for `KSP` wants to see it at work, so the sweeps then only find it a start.
    void sweep(const StandardForm<double>& form, In<double> field, double goal, Out<double> x) override {
        if (space().prefers_newton()) {
            if (std::exchange(has_found_start_, true)) {
                return;
            }
            goal = space().max_norm(box_residual(x, field, form.lower(), form.upper())) / start_gain;
        }
        if (sweeps_) {
            sweeps_->run(form.lower(), form.upper(), field, goal, x);
        }
    }

private:
    /// One pattern may cancel in a row by chance; three seldom all do.
    static constexpr int sign_patterns = 3;
    /// Sweeps that gain this much have found the active set to within a few cells.
    static constexpr double start_gain = 16;
    /// The next step makes up for the rest, so there is no refinement.
    static constexpr double ksp_tolerance = 1e-5;

    [[nodiscard]] const kyfan::petsc::Space& space() const { return space_; }

    [[nodiscard]] double max_across(double part) const override { return space().max_across(part); }
    [[nodiscard]] int most_refinements() const override { return 0; }

    bool factor_in(const StandardForm<double>& form, const Units<double>& units, Definiteness /*definiteness*/,
                   const Deadline& /*deadline*/) override {
        MPI_Comm comm = space().comm();
        units_ = units;
        free_.select(form.size(), [&](Index i) { return !is_held(i); });
        ksp_ = {};  // first, so that two preconditioners never fill the memory at once
        if (space().count(free_.size()) == 0) {
            return true;
        }
        right_ = shell_vector(comm, free_.size());
        solution_ = shell_vector(comm, free_.size());
        packed_.resize(free_.size());
        const Handle<Mat> block = matrix_.has_entries() ? free_block() : free_action();
        ksp_ = Handle<KSP>::made_by(KSPCreate, comm);
        call(KSPSetOperators, ksp_.get(), block.get(), block.get());
        call(KSPSetTolerances, ksp_.get(), ksp_tolerance, 0.0, 1e10, 1000);
        set_up(space(), ksp_.get());
        return true;
    }

    /// The rows and columns of the free variables, with the added diagonal.
    Handle<Mat> free_block() {
        PetscInt first = 0;
        call(MatGetOwnershipRange, matrix_.get(), &first, nullptr);
        const VectorX<PetscInt> numbers = VectorX<PetscInt>::NullaryExpr(
            free_.size(), [&](Index k) { return first + static_cast<PetscInt>(free_[k]); });
        const auto rows =
            Handle<IS>::made_by(ISCreateGeneral, space().comm(), static_cast<PetscInt>(numbers.size()),
                                numbers.data(), PETSC_COPY_VALUES);
        if (entries_.get() == nullptr) {
            entries_ = matrix_.by_entries();
        }
        auto block =
            Handle<Mat>::made_by(MatCreateSubMatrix, entries_.get(), rows.get(), rows.get(), MAT_INITIAL_MATRIX);
        free_.gather(diagonal(), packed_);
        call(MatSetOption, block.get(), MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE);
        call(MatDiagonalSet, block.get(), Placed(right_, packed_.data()).get(), ADD_VALUES);
        return block;
    }

    /// The same for a matrix that is known only by its action.
    Handle<Mat> free_action() {
        Vector added(free_.size());
        free_.gather(diagonal(), added);
        const auto apply = [space = space_, matrix = matrix_, free = free_, added](const Vector& in, Vector& out) {
            Vector x = Vector::Zero(space.rows());
            Vector image = x;
            free.scatter(in, x);
            space.together([&] { matrix.multiply_add(x, nullptr, image); });
            free.gather(image, out);
            out += added.cwiseProduct(in);
            return true;
        };
        shell_ = std::make_shared<ShellMatrix>(space().comm(), free_.size(), apply);
        return Handle<Mat>::sharing("the shell", shell_->get());
    }

    /// A solve that has not converged still gives a direction, which the caller judges.
    void solve_scaled(Vector& z) override {
        if (ksp_.get() != nullptr) {
            Vector solution = Vector::Zero(free_.size());
            free_.gather(z.cwiseProduct(units_.g), packed_);
            call(KSPSolve, ksp_.get(), Placed(right_, packed_.data()).get(),
                 Placed(solution_, solution.data()).get());
            if (!matrix_.has_entries()) {
                shell_->rethrow_failure();
            }
            free_.scatter(solution, z);
            z.array() /= units_.z.array();
        }
    }

    kyfan::petsc::Space space_;
    Matrix matrix_;
    Handle<Mat> entries_;  // made when a factorisation first needs it
    Units<double> units_;
    Subset free_;
    std::shared_ptr<ShellMatrix> shell_;
    Handle<KSP> ksp_;
    Handle<Vec> right_, solution_;
    Vector packed_;
    std::optional<SparseSweeps<double, Halo>> sweeps_;
    bool has_found_start_ = false;
};

}  // namespace kyfan::detail::petsc
