#pragma once

#include <kyfan/accelerate/excursion.hpp>
#include <kyfan/accelerate/linearisation.hpp>
#include <kyfan/accelerate/multigrid.hpp>
#include <kyfan/linalg/anderson.hpp>
#include <kyfan/linalg/product.hpp>
#include <optional>
#include <vector>

namespace kyfan::detail {

// Projected Gauss–Seidel for an affine F on a box, under Anderson mixing. A sweep costs one product, gains about
// as much as two or three gradient steps, and does not care about the units of the variables. It needs a
// diagonal that carries weight, and where there is none it fails within a few sweeps.
//
// `begin` says whether sweeps apply. `run(problem, from, goal)` sweeps a few times from a point of the box, and
// leaves the result in `x()`.

/// The most sweeps between two looks at the true residual.
inline constexpr int sweeps_per_batch = 24;

/// Says when a batch should end, from the residual that the sweeps estimate.
template <class Scalar>
class BatchControl {
public:
    explicit BatchControl(double goal) : goal_(goal) {}

    bool should_end(Scalar residual) {
        first_ = ++sweeps_ == 1 ? residual : first_;
        least_ = std::min(least_, residual);
        // With no goal known, a batch ends after five digits.
        return sweeps_ == sweeps_per_batch || !(residual < 16 * least_) ||
               residual <= (goal_ > 0 ? goal_ : first_ / 1e5);
    }

    [[nodiscard]] int sweeps() const { return sweeps_; }

private:
    double goal_;
    Scalar first_ = 0;
    Scalar least_ = infinity<Scalar>;
    int sweeps_ = 0;
};

/// For a dense matrix stored by columns. F is carried along, so only the columns of variables that move are read,
/// and the mixing combines F as it combines x.
template <class Problem>
class DenseSweeps {
    using Scalar = typename Problem::Scalar;
    using Vector = VectorX<Scalar>;

public:
    explicit DenseSweeps(const Problem& problem)
        : jacobian_(problem),
          anderson_(EuclideanSpace{}, problem.dimension(), 2 * problem.dimension()),
          state_(2 * problem.dimension()),
          move_(problem.dimension()),
          roots_(move_.size()) {}

    bool begin(Problem& problem, const typename Problem::Point& at) {
        jacobian_.update(problem, at);
        anderson_.reset();
        roots_ = jacobian_.matrix().diagonal().cwiseMax(0).cwiseSqrt();
        return (roots_.array() > 0).all();
    }

    [[nodiscard]] auto x() const { return state_.head(move_.size()); }

    int run(const Problem& problem, const typename Problem::Point& from, double goal) {
        const auto& box = problem.bounds();
        const auto field = state_.tail(move_.size());
        state_ << from.x(), from.field();
        BatchControl<Scalar> batch(goal);
        for (bool last = false; !last;) {
            sweep(box);
            last = batch.should_end(problem.space().max_norm(box.residual(x(), field)));
            anderson_.extrapolate(EuclideanSpace{}, state_, move_.cwiseProduct(roots_), state_, !last);
        }
        return batch.sweeps();
    }

private:
    /// The moves of a few variables are held back, so that their columns join F in one pass.
    void sweep(const auto& box) {
        const auto& matrix = jacobian_.matrix();
        auto x = state_.head(move_.size());
        auto field = state_.tail(move_.size());
        ColumnGroup<Scalar> pending;
        for (Index j = 0; j < x.size(); ++j) {
            const Scalar force = field[j] + pending.row_times(matrix, j);
            const Scalar moved = std::clamp(x[j] - force / (roots_[j] * roots_[j]), box.lower()[j], box.upper()[j]);
            move_[j] = moved - std::exchange(x[j], moved);
            pending.add(matrix, j, move_[j], field);
        }
        pending.flush(matrix, field);
    }

    ConstantJacobian<Problem> jacobian_;
    Anderson<Vector> anderson_;
    Vector state_;  // x above F(x)
    Vector move_, roots_;
};

template <class Matrix>
struct HaloOf {
    using Type = NoHalo;
};
template <Distributed Matrix>
struct HaloOf<Matrix> {
    using Type = typename Matrix::Halo;
};

/// For a sparse matrix, of which it keeps a copy by rows. If plain sweeps prove slow, coarse problems are added.
template <class Problem>
class SparseSweeps {
    using Scalar = typename Problem::Scalar;
    using Vector = VectorX<Scalar>;
    using Matrix = typename ConstantJacobian<Problem>::Matrix;

public:
    explicit SparseSweeps(const Problem& problem)
        : jacobian_(problem),
          anderson_(problem.space(), problem.dimension(), problem.dimension(), 3),
          before_(problem.dimension()) {}

    bool begin(Problem& problem, const typename Problem::Point& at) {
        anderson_.reset();
        if (std::exchange(revision_, problem.matrix_revision()) != problem.matrix_revision()) {
            grid_.reset();
            jacobian_.update(problem, at);
            if constexpr (!Distributed<Matrix>) {
                grid_.emplace(SparseRows<Scalar>(jacobian_.matrix()));
            } else if (SparseRows<Scalar> rows; jacobian_.matrix().has_rows()) {
                auto halo = jacobian_.matrix().own_rows(rows);
                grid_.emplace(std::move(rows), std::move(halo));
            }
        }
        return grid_ && grid_->has_positive_diagonal();
    }

    [[nodiscard]] auto x() { return grid_->x(); }

    int run(const Problem& problem, const typename Problem::Point& from, double goal) {
        grid_->pose(from.x(), from.field(), problem.bounds().lower(), problem.bounds().upper());
        if (!grid_->is_coarsened() && problem.total_dimension() > 400) {
            grid_->relax();
            const Scalar second = grid_->relax();
            const Scalar third = grid_->relax();
            if (third > second / 2 && third < 2 * second) {
                grid_->coarsen();
            }
        }
        BatchControl<Scalar> batch(goal);
        for (bool last = false; !last;) {
            assign(before_, x());
            last = batch.should_end(grid_->relax());
            anderson_.extrapolate(problem.space(), x(), x() - before_, x(), !last);
        }
        return 4 * batch.sweeps();
    }

private:
    ConstantJacobian<Problem> jacobian_;
    std::optional<BoxMultigrid<Scalar, typename HaloOf<Matrix>::Type>> grid_;
    int revision_ = -1;
    Anderson<Vector> anderson_;
    Vector before_;
};

template <class Problem>
concept Sweepable =
    Problem::coordinatewise && HasJacobian<Problem> && HasConstantJacobian<typename Problem::Function> &&
    Problem::Vector::SizeAtCompileTime == Eigen::Dynamic &&
    (Distributed<typename Problem::Function> || Sparse<typename ConstantJacobian<Problem>::Matrix> ||
     !ConstantJacobian<Problem>::Matrix::IsRowMajor);

template <class Problem>
auto make_sweeps(const Problem& problem) {
    if constexpr (!Sweepable<Problem>) {
        return Nothing();
    } else if constexpr (Distributed<typename Problem::Function> ||
                         Sparse<typename ConstantJacobian<Problem>::Matrix>) {
        return SparseSweeps<Problem>(problem);
    } else {
        return DenseSweeps<Problem>(problem);
    }
}

}  // namespace kyfan::detail
