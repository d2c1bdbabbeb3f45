#pragma once

#include <deque>
#include <kyfan/linalg/aggregation.hpp>
#include <kyfan/linalg/row_schedule.hpp>
#include <optional>

namespace kyfan::detail {

/// Relaxation for the sparse problem of F(x) = Ax − b on a box, where A has a positive diagonal: projected
/// Gauss–Seidel sweeps, and between them a correction of the free variables from coarser problems. That is the
/// truncated Newton multigrid of Gräser and Kornhuber, on Notay's aggregates and K-cycle.
///
/// On several processes each sweeps its own rows, with the others' values as they stood before the sweep. A K-cycle
/// visits each level twice as often as the one above, and every visit waits for sums over all processes. So there a
/// deep level takes its two cycles only at its first visit, as in an F-cycle, and the sums grow like log n.
template <class Scalar, class Halo = NoHalo>
class BoxMultigrid {
    using Vector = VectorX<Scalar>;

public:
    explicit BoxMultigrid(SparseRows<Scalar>&& rows, Halo halo = {}) {
        rows.makeCompressed();
        levels_.emplace_back(rows, std::move(halo));
    }

    [[nodiscard]] bool has_positive_diagonal() const {
        return !space().anywhere((levels_[0].own_inverse.array() <= 0).any());
    }
    [[nodiscard]] bool is_coarsened() const { return coarsened_; }
    [[nodiscard]] auto x() { return levels_[0].x.head(levels_[0].size()); }

    /// Sets the problem by F at a point, and starts there.
    void pose(In<Scalar> start, In<Scalar> field, In<Scalar> lower, In<Scalar> upper) {
        Level& top = levels_[0];
        assign(x(), start);
        top.halo.fill(top.x);
        top.for_each_row([&](Index i) {
            top.b[i] = top.row_times(top.matrix.valuePtr(), i, top.x) - field[i];
            top.lower[i] = lower[i];
            top.upper[i] = upper[i];
        });
    }

    /// Builds the coarse levels, and improves x from the coarsest upwards. Sweeps move the edge of the active set
    /// by one cell at a time; this way it has only a cell or two to go on each level.
    void coarsen() {
        coarsened_ = true;
        while (levels_.back().total_size > coarsest) {
            Level& fine = levels_.back();
            Aggregation<Scalar, Halo> next = aggregate(fine.matrix, fine.halo);
            if (2 * space().count(next.coarse.rows()) > fine.total_size ||
                space().count(4 * next.coarse.nonZeros() - 3 * fine.matrix.nonZeros()) > 0) {
                break;  // no mesh
            }
            fine.group.swap(next.group);
            fine.slot.swap(next.slot);
            fine.schedule = RowSchedule(fine.matrix, fine.group);
            levels_.emplace_back(next.coarse, std::move(next.halo));
        }
        levels_[0].halo.fill(levels_[0].x);
        for (std::size_t depth = 1; depth < levels_.size(); ++depth) {
            pose_coarse(levels_[depth - 1], levels_[depth]);
        }
        for (std::size_t depth = levels_.size() - 1; depth > 0; --depth) {
            for (int round = 0; round < 4; ++round) {
                relax(depth);
            }
            Level& fine = levels_[depth - 1];
            const Vector& correction = levels_[depth].x;
            fine.for_each_row([&](Index i) { fine.x[i] += correction[fine.group[i]]; });
        }
    }

    /// One iteration. Returns the largest residual that its last sweep removed.
    Scalar relax(std::size_t depth = 0) {
        Level& level = levels_[depth];
        projected_sweep<true>(level);
        if (depth + 1 < levels_.size()) {
            correct_free_variables(depth);
        }
        return space().max_across(projected_sweep<false>(level));
    }

private:
    static constexpr Index coarsest = 24;
    /// Levels from this depth on are deep. With fewer full levels, the iterations grow with the size.
    static constexpr std::size_t first_deep_level = 3;
    static constexpr bool is_distributed = !std::same_as<Halo, NoHalo>;

    /// A vector that the matrix multiplies has the halo's entries after its own.
    struct Level {
        Level(SparseRows<Scalar>& rows, Halo others)
            : halo(std::move(others)), schedule(rows), total_size(halo.space().count(rows.rows())) {
            matrix.swap(rows);
            invert_diagonal(matrix.valuePtr(), own_inverse);
            x.setZero(matrix.cols());
            for (Vector* vector : {&b, &lower, &upper}) {
                vector->resize(size());
            }
        }

        [[nodiscard]] Index size() const { return matrix.rows(); }

        template <bool Forward = true, class Visit>
        void for_each_row(const Visit& visit) const {
            schedule.for_each_run<Forward>([&](int /*share*/, Index begin, Index end) {
                for (Index k = begin; k < end; ++k) {
                    visit(Forward ? k : begin + end - 1 - k);
                }
            });
        }

        [[nodiscard]] Scalar row_times(const Scalar* values, Index i, const Vector& vector) const {
            Scalar sum = 0;
            for (int entry = matrix.outerIndexPtr()[i]; entry < matrix.outerIndexPtr()[i + 1]; ++entry) {
                sum += values[entry] * vector[matrix.innerIndexPtr()[entry]];
            }
            return sum;
        }

        void invert_diagonal(const Scalar* values, Vector& out) const {
            out.resize(size());
            for_each_row([&](Index i) {
                const int* begin = matrix.innerIndexPtr() + matrix.outerIndexPtr()[i];
                const int* end = matrix.innerIndexPtr() + matrix.outerIndexPtr()[i + 1];
                const int* found = std::find(begin, end, i);
                const Scalar diagonal = found != end ? values[found - matrix.innerIndexPtr()] : 0;
                out[i] = diagonal > 0 ? 1 / diagonal : 0;
            });
        }

        SparseRows<Scalar> matrix;
        Halo halo;
        RowSchedule schedule;
        Index total_size;
        Vector own_inverse, x, b, lower, upper;  // the level's own problem on a box
        Eigen::VectorXi group, slot;
        Eigen::Array<bool, Eigen::Dynamic, 1> free;
        // The linear problem for the free variables of a finer level. A group with none has the inverse 0.
        Vector truncated, inverse, right, first, second, image, second_image;
        Scalar length = 0;  // of the first cycle's step, if it has been measured for the present correction
    };

    [[nodiscard]] auto space() const { return levels_[0].halo.space(); }

    /// Returns the largest residual that it removed on this process.
    template <bool Forward>
    static Scalar projected_sweep(Level& level) {
        level.halo.fill(level.x);
        std::array<Scalar, most_shares> forces{};
        level.schedule.template for_each_run<Forward>([&](int share, Index first, Index last) {
            Scalar largest = forces[static_cast<std::size_t>(share)];
            for (Index k = first; k < last; ++k) {
                const Index i = Forward ? k : first + last - 1 - k;
                const Scalar residual = level.b[i] - level.row_times(level.matrix.valuePtr(), i, level.x);
                const Scalar moved = level.x[i] + residual * level.own_inverse[i];
                // Branches, since they are well predicted and keep the clamp off the chain from row to row.
                if (moved <= level.lower[i]) [[unlikely]] {
                    level.x[i] = level.lower[i];
                } else if (moved >= level.upper[i]) [[unlikely]] {
                    level.x[i] = level.upper[i];
                } else {
                    level.x[i] = moved;
                    largest = std::max(largest, std::abs(residual));
                }
            }
            forces[static_cast<std::size_t>(share)] = largest;
        });
        return *std::max_element(forces.begin(), forces.end());
    }

    /// The problem for a correction that is constant on each group, and keeps every member within its bounds.
    static void pose_coarse(const Level& fine, Level& coarse) {
        coarse.b.setZero();
        coarse.lower.setConstant(-infinity<Scalar>);
        coarse.upper.setConstant(infinity<Scalar>);
        fine.for_each_row([&](Index i) {
            const int group = fine.group[i];
            coarse.b[group] += fine.b[i] - fine.row_times(fine.matrix.valuePtr(), i, fine.x);
            coarse.lower[group] = std::max(coarse.lower[group], std::min(fine.lower[i] - fine.x[i], Scalar(0)));
            coarse.upper[group] = std::min(coarse.upper[group], std::max(fine.upper[i] - fine.x[i], Scalar(0)));
        });
    }

    void correct_free_variables(std::size_t depth) {
        Level& level = levels_[depth];
        Level& coarse = levels_[depth + 1];
        const auto x = level.x.head(level.size()).array();
        const auto is_free = x > level.lower.array() && x < level.upper.array();
        if (truncated_for_ != depth || space().anywhere((level.free.head(level.size()) != is_free).any())) {
            level.free.resize(level.x.size());
            assign(level.free.head(level.size()), is_free);
            level.halo.fill(level.free);
            truncate(depth);
        }
        level.halo.fill(level.x);
        coarse.right.setZero(coarse.size());
        level.for_each_row([&](Index i) {
            if (level.free[i]) {
                coarse.right[level.group[i]] += level.b[i] - level.row_times(level.matrix.valuePtr(), i, level.x);
            }
        });
        for (Level& below : levels_) {
            below.length = 0;
        }
        solve_linear(depth + 1);
        level.for_each_row([&](Index i) {
            if (level.free[i]) {
                level.x[i] = std::clamp(level.x[i] + coarse.first[level.group[i]], level.lower[i], level.upper[i]);
            }
        });
    }

    /// Sums the entries between free variables into all coarser levels.
    void truncate(std::size_t top) {
        truncated_for_ = top;
        for (std::size_t depth = top; depth + 1 < levels_.size(); ++depth) {
            const Level& fine = levels_[depth];
            Level& coarse = levels_[depth + 1];
            coarse.truncated.setZero(coarse.matrix.nonZeros());
            fine.for_each_row([&](Index i) {
                if (depth == top ? !fine.free[i] : fine.inverse[i] == 0) {
                    return;
                }
                for (int entry = fine.matrix.outerIndexPtr()[i]; entry < fine.matrix.outerIndexPtr()[i + 1];
                     ++entry) {
                    if (depth > top) {
                        coarse.truncated[fine.slot[entry]] += fine.truncated[entry];
                    } else if (fine.free[fine.matrix.innerIndexPtr()[entry]]) {
                        coarse.truncated[fine.slot[entry]] += fine.matrix.valuePtr()[entry];
                    }
                }
            });
            coarse.invert_diagonal(coarse.truncated.data(), coarse.inverse);
        }
    }

    template <bool Forward>
    static void sweep(const Level& level, Vector& x) {
        level.template for_each_row<Forward>([&](Index i) {
            if (level.inverse[i] != 0) {
                x[i] += (level.right[i] - level.row_times(level.truncated.data(), i, x)) * level.inverse[i];
            }
        });
        level.halo.fill(x);
    }

    void cycle(std::size_t depth, Vector& x) {
        Level& level = levels_[depth];
        x.setZero(level.matrix.cols());
        sweep<true>(level, x);
        if (depth + 1 < levels_.size()) {
            Level& coarse = levels_[depth + 1];
            coarse.right.setZero(coarse.size());
            level.for_each_row([&](Index i) {
                if (level.inverse[i] != 0) {
                    coarse.right[level.group[i]] += level.right[i] - level.row_times(level.truncated.data(), i, x);
                }
            });
            solve_linear(depth + 1);
            level.for_each_row([&](Index i) { x[i] += coarse.first[level.group[i]]; });
            level.halo.fill(x);
        }
        sweep<false>(level, x);
    }

    /// Leaves in `first` the Galerkin combination of two cycles. Constants on groups are too stiff a model of a
    /// smooth error, and this finds the factor that makes up for it.
    void solve_linear(std::size_t depth) {
        Level& level = levels_[depth];
        const auto find_image = [&](const Vector& x, Vector& image) {
            image.resize(level.size());
            level.for_each_row([&](Index i) {
                image[i] = level.inverse[i] != 0 ? level.row_times(level.truncated.data(), i, x) : 0;
            });
        };
        cycle(depth, level.first);
        auto first = level.first.head(level.size()).array();
        if (is_distributed && depth >= first_deep_level && level.length > 0) {
            first *= level.length;
            return;
        }
        find_image(level.first, level.image);
        const auto [energy, drive] = space().sums(first * level.image.array(), first * level.right.array());
        const Scalar length = level.length = energy > 0 ? drive / energy : 0;
        // Two cycles must cost less than the level above.
        if (energy <= 0 || 3 * level.total_size > levels_[depth - 1].total_size) {
            first *= length;
            return;
        }
        assign(level.right, level.right - length * level.image);
        cycle(depth, level.second);
        find_image(level.second, level.second_image);
        const auto second = level.second.head(level.size()).array();
        const auto [rise, back, forth, own] =
            space().sums(second * level.right.array(), second * level.image.array(),
                         first * level.second_image.array(), second * level.second_image.array());
        const Scalar second_energy = own - forth / energy * back;
        const Scalar second_length = second_energy > 0 ? rise / second_energy : 0;
        assign(first, (length - forth / energy * second_length) * first + second_length * second);
    }

    std::deque<Level> levels_;
    std::optional<std::size_t> truncated_for_;
    bool coarsened_ = false;
};

}  // namespace kyfan::detail
