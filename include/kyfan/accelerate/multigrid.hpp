#pragma once

#include <algorithm>
#include <deque>
#include <kyfan/linalg/aggregation.hpp>

namespace kyfan::detail {

/// Relaxation for the sparse problem of F(x) = Ax − b on a box, where A has a positive diagonal: projected
/// Gauss–Seidel sweeps, and between them a correction of the free variables from coarser problems. That is the
/// truncated Newton multigrid of Gräser and Kornhuber, on Notay's aggregates and K-cycle.
template <class Scalar>
class BoxMultigrid {
    using Vector = VectorX<Scalar>;

public:
    template <class Matrix>
    explicit BoxMultigrid(const Matrix& matrix) {
        SparseRows<Scalar> rows = matrix;
        rows.makeCompressed();
        levels_.emplace_back(rows);
    }

    [[nodiscard]] bool has_positive_diagonal() const { return (levels_[0].own_inverse.array() > 0).all(); }
    [[nodiscard]] bool is_coarsened() const { return coarsened_; }
    [[nodiscard]] Vector& x() { return levels_[0].x; }

    /// Sets the problem by F at a point, and starts there.
    void pose(In<Scalar> x, In<Scalar> field, In<Scalar> lower, In<Scalar> upper) {
        Level& top = levels_[0];
        top.x = x;
        top.b.noalias() = top.matrix * x;
        top.b -= field;
        top.lower = lower;
        top.upper = upper;
    }

    /// Builds the coarse levels, and improves x from the coarsest upwards. Sweeps move the edge of the active set
    /// by one cell at a time; this way it has only a cell or two to go on each level.
    void coarsen() {
        coarsened_ = true;
        while (levels_.back().size() > coarsest) {
            Level& fine = levels_.back();
            Aggregation<Scalar> next = aggregate(fine.matrix);
            if (2 * next.coarse.rows() > fine.size() || 4 * next.coarse.nonZeros() > 3 * fine.matrix.nonZeros()) {
                break;  // no mesh
            }
            fine.group.swap(next.group);
            fine.slot.swap(next.slot);
            levels_.emplace_back(next.coarse);
        }
        for (std::size_t depth = 1; depth < levels_.size(); ++depth) {
            pose_coarse(levels_[depth - 1], levels_[depth]);
        }
        for (std::size_t depth = levels_.size() - 1; depth > 0; --depth) {
            for (int round = 0; round < 4; ++round) {
                relax(depth);
            }
            Level& fine = levels_[depth - 1];
            for (Index i = 0; i < fine.size(); ++i) {
                fine.x[i] += levels_[depth].x[fine.group[i]];
            }
        }
    }

    /// One iteration. Returns the largest force that its last sweep removed, which is about the residual.
    Scalar relax(std::size_t depth = 0) {
        Level& level = levels_[depth];
        projected_sweep<true>(level);
        if (depth + 1 < levels_.size()) {
            correct_free_variables(depth);
        }
        return projected_sweep<false>(level);
    }

private:
    static constexpr Index coarsest = 24;

    struct Level {
        explicit Level(SparseRows<Scalar>& rows) {
            matrix.swap(rows);
            own_inverse = inverse_diagonal(matrix.valuePtr());
        }

        [[nodiscard]] Index size() const { return matrix.rows(); }

        [[nodiscard]] Scalar row_times(const Scalar* values, Index i, const Vector& vector) const {
            Scalar sum = 0;
            for (int entry = matrix.outerIndexPtr()[i]; entry < matrix.outerIndexPtr()[i + 1]; ++entry) {
                sum += values[entry] * vector[matrix.innerIndexPtr()[entry]];
            }
            return sum;
        }

        [[nodiscard]] auto inverse_diagonal(const Scalar* values) const {
            return Vector::NullaryExpr(size(), [this, values](Index i) {
                const int* first = matrix.innerIndexPtr() + matrix.outerIndexPtr()[i];
                const int* last = matrix.innerIndexPtr() + matrix.outerIndexPtr()[i + 1];
                const int* found = std::find(first, last, i);
                const Scalar diagonal = found != last ? values[found - matrix.innerIndexPtr()] : 0;
                return diagonal > 0 ? 1 / diagonal : 0;
            });
        }

        SparseRows<Scalar> matrix;
        Vector own_inverse, x, b, lower, upper;  // the level's own problem on a box
        Eigen::VectorXi group, slot;
        Eigen::Array<bool, Eigen::Dynamic, 1> free;
        // The linear problem for the free variables of a finer level. A group with none has the inverse 0.
        Vector truncated, inverse, right, first, second, first_image;
    };

    template <bool Forward>
    static Scalar projected_sweep(Level& level) {
        Scalar largest = 0;
        for (Index k = 0; k < level.size(); ++k) {
            const Index i = Forward ? k : level.size() - 1 - k;
            const Scalar force = level.b[i] - level.row_times(level.matrix.valuePtr(), i, level.x);
            const Scalar moved = level.x[i] + force * level.own_inverse[i];
            // Branches, since they are well predicted and keep the clamp off the chain from row to row.
            if (moved <= level.lower[i]) [[unlikely]] {
                level.x[i] = level.lower[i];
            } else if (moved >= level.upper[i]) [[unlikely]] {
                level.x[i] = level.upper[i];
            } else {
                level.x[i] = moved;
                largest = std::max(largest, std::abs(force));
            }
        }
        return largest;
    }

    /// The problem for a correction that is constant on each group, and keeps every member within its bounds.
    static void pose_coarse(const Level& fine, Level& coarse) {
        coarse.x.setZero(coarse.size());
        coarse.b.setZero(coarse.size());
        coarse.lower.setConstant(coarse.size(), -infinity<Scalar>);
        coarse.upper.setConstant(coarse.size(), infinity<Scalar>);
        for (Index i = 0; i < fine.size(); ++i) {
            const int group = fine.group[i];
            coarse.b[group] += fine.b[i] - fine.row_times(fine.matrix.valuePtr(), i, fine.x);
            coarse.lower[group] = std::max(coarse.lower[group], std::min(fine.lower[i] - fine.x[i], Scalar(0)));
            coarse.upper[group] = std::min(coarse.upper[group], std::max(fine.upper[i] - fine.x[i], Scalar(0)));
        }
    }

    void correct_free_variables(std::size_t depth) {
        Level& level = levels_[depth];
        Level& coarse = levels_[depth + 1];
        const auto is_free = level.x.array() > level.lower.array() && level.x.array() < level.upper.array();
        if (truncated_for_ != depth || level.free.size() == 0 || (level.free != is_free).any()) {
            level.free = is_free;
            truncate(depth);
        }
        coarse.right.setZero(coarse.size());
        for (Index i = 0; i < level.size(); ++i) {
            if (level.free[i]) {
                coarse.right[level.group[i]] += level.b[i] - level.row_times(level.matrix.valuePtr(), i, level.x);
            }
        }
        solve_linear(depth + 1);
        for (Index i = 0; i < level.size(); ++i) {
            if (level.free[i]) {
                level.x[i] = std::clamp(level.x[i] + coarse.first[level.group[i]], level.lower[i], level.upper[i]);
            }
        }
    }

    /// Sums the entries between free variables into all coarser levels.
    void truncate(std::size_t top) {
        truncated_for_ = top;
        for (std::size_t depth = top; depth + 1 < levels_.size(); ++depth) {
            const Level& fine = levels_[depth];
            Level& coarse = levels_[depth + 1];
            coarse.truncated.setZero(coarse.matrix.nonZeros());
            for (Index i = 0; i < fine.size(); ++i) {
                if (depth == top ? !fine.free[i] : fine.inverse[i] == 0) {
                    continue;
                }
                for (int entry = fine.matrix.outerIndexPtr()[i]; entry < fine.matrix.outerIndexPtr()[i + 1];
                     ++entry) {
                    if (depth > top) {
                        coarse.truncated[fine.slot[entry]] += fine.truncated[entry];
                    } else if (fine.free[fine.matrix.innerIndexPtr()[entry]]) {
                        coarse.truncated[fine.slot[entry]] += fine.matrix.valuePtr()[entry];
                    }
                }
            }
            coarse.inverse = coarse.inverse_diagonal(coarse.truncated.data());
        }
    }

    template <bool Forward>
    static void sweep(const Level& level, Vector& x) {
        for (Index k = 0; k < level.size(); ++k) {
            const Index i = Forward ? k : level.size() - 1 - k;
            if (level.inverse[i] != 0) {
                x[i] += (level.right[i] - level.row_times(level.truncated.data(), i, x)) * level.inverse[i];
            }
        }
    }

    void cycle(std::size_t depth, Vector& x) {
        const Level& level = levels_[depth];
        x.setZero(level.size());
        sweep<true>(level, x);
        if (depth + 1 < levels_.size()) {
            Level& coarse = levels_[depth + 1];
            coarse.right.setZero(coarse.size());
            for (Index i = 0; i < level.size(); ++i) {
                if (level.inverse[i] != 0) {
                    coarse.right[level.group[i]] += level.right[i] - level.row_times(level.truncated.data(), i, x);
                }
            }
            solve_linear(depth + 1);
            for (Index i = 0; i < level.size(); ++i) {
                x[i] += coarse.first[level.group[i]];
            }
        }
        sweep<false>(level, x);
    }

    /// Leaves in `first` the Galerkin combination of two cycles. Constants on groups are too stiff a model of a
    /// smooth error, and this finds the factor that makes up for it.
    void solve_linear(std::size_t depth) {
        Level& level = levels_[depth];
        const auto image_of = [&](const Vector& x) {
            return Vector::NullaryExpr(level.size(), [&](Index i) {
                return level.inverse[i] != 0 ? level.row_times(level.truncated.data(), i, x) : 0;
            });
        };
        cycle(depth, level.first);
        level.first_image = image_of(level.first);
        const Scalar energy = level.first.dot(level.first_image);
        const Scalar length = energy > 0 ? level.first.dot(level.right) / energy : 0;
        if (energy <= 0 ||
            3 * level.size() > levels_[depth - 1].size()) {  // two cycles would cost more than the level above
            level.first *= length;
            return;
        }
        level.right -= length * level.first_image;
        cycle(depth, level.second);
        const Scalar rise = level.second.dot(level.right);
        const Scalar back = level.second.dot(level.first_image);
        level.first_image = image_of(level.second);
        const Scalar overlap = level.first.dot(level.first_image) / energy;
        const Scalar second_energy = level.second.dot(level.first_image) - overlap * back;
        const Scalar second_length = second_energy > 0 ? rise / second_energy : 0;
        level.first = (length - overlap * second_length) * level.first + second_length * level.second;
    }

    std::deque<Level> levels_;
    std::size_t truncated_for_ = 0;
    bool coarsened_ = false;
};

}  // namespace kyfan::detail
