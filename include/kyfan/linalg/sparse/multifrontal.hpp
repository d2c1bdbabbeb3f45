#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/memory.hpp>
#include <kyfan/linalg/sparse/active_tree.hpp>
#include <kyfan/linalg/sparse/delayed_pivots.hpp>
#include <kyfan/linalg/sparse/frontal_factors.hpp>

namespace kyfan::detail::sparse {

/// The multifrontal method of Duff and Reid (1983, 1984): LDLᵀ with static pivots, or LU with threshold pivoting
/// in which a row and a column without a pivot are delayed to the parent's front. The multiply-adds are those of
/// the elimination and a few more on stored zeros, nearly all of them in dense products.
template <class Scalar>
class Multifrontal {
public:
    Multifrontal(const Pattern& pattern, const Elimination& elimination) : active_(pattern, elimination) {}

    bool factor_quasi_definite(const Pattern& pattern, const Scalar* values, const Deadline& deadline) {
        deadline_ = deadline;
        active_.update(pattern, values, true);
        if (!restart(values, true)) {
            return false;
        }
        for (int f = 0; f < tree().nodes.count(); ++f) {
            const Front<Scalar> front = assemble(f, values, true);
            const Index pivots = tree().nodes[f].pivots;
            front.eliminate_symmetric(pivots, [&](int variable) { return values[tree().diagonal[variable]]; });
            if (!factors_.append(front, pivots)) {
                return false;
            }
            contribute(f, front, true);
        }
        return true;
    }

    /// Delays can make one dense front of the whole matrix. If they outgrow their budget, the factorisation starts
    /// again with a threshold of zero, and fails if they still do.
    bool factor(const Pattern& pattern, const Scalar* values, Scalar threshold, const Deadline& deadline) {
        deadline_ = deadline;
        active_.update(pattern, values, false);
        Outcome outcome = attempt(values, threshold);
        if (outcome == Outcome::too_many_delays && threshold > 0) {
            outcome = attempt(values, 0);
        }
        return outcome == Outcome::factored;
    }

    void solve(Scalar* x) { factors_.solve(x); }

private:
    enum class Outcome { factored, singular, too_many_delays };

    /// Delays may multiply the entries of all fronts by this much, and so the time and the memory. Beyond it, the
    /// ordering has lost its meaning.
    static constexpr Index delay_growth = 20;
    /// They may always take this many entries, since a dense front of order 3000 is factored in seconds.
    static constexpr Index delay_allowance = Index{3000} * 3000;

    Outcome attempt(const Scalar* values, Scalar threshold) {
        if (!restart(values, false)) {
            return Outcome::singular;
        }
        delays_.clear();
        Index budget = delay_growth * tree().front_entries + delay_allowance;
        for (int f = 0; f < tree().nodes.count(); ++f) {
            Front<Scalar> front = assemble(f, values, false);
            const Index delayed = delays_.waiting_for(tree(), f);
            const Index size = front.size + delayed;
            budget -= size * size;
            if (budget < 0) {
                return Outcome::too_many_delays;
            }
            if (delayed > 0) {
                front = delays_.widened(tree(), f, front);
            }
            const Index summed = tree().nodes[f].pivots + delayed;
            const Index pivots = front.eliminate(summed, threshold, scratch_.room(0, size));
            if (!factors_.append(front, pivots) ||
                (pivots < summed && !delays_.push(tree(), f, front, pivots, summed))) {
                return Outcome::singular;
            }
            contribute(f, front, false);
        }
        return Outcome::factored;
    }

    [[nodiscard]] const AssemblyTree& tree() const { return active_.tree(); }

    /// Takes the workspace, unless that and so many triangular factors would not fit.
    void reserve(int triangles) {
        if (triangles > reserved_triangles_) {
            require_memory<Scalar>(static_cast<double>((triangles - reserved_triangles_) * tree().factor_entries +
                                                       tree().workspace - workspace_.size()));
            workspace_.resize(tree().workspace);
            reserved_triangles_ = triangles;
        }
    }

    /// Starts the factors with the decoupled variables, each a front of order one.
    bool restart(const Scalar* values, bool symmetric) {
        reserve(symmetric ? 1 : 2);
        factors_.restart(symmetric, tree().diagonal.size(), tree().factor_entries);
        for (int variable : active_.decoupled()) {
            const Scalar diagonal = values[tree().diagonal[variable]];
            Scalar pivot = symmetric ? regularised_pivot(diagonal, diagonal) : diagonal;
            if (std::abs(pivot) < tiniest<Scalar> || !factors_.append({&pivot, 1, &variable, &variable}, 1)) {
                return false;
            }
        }
        return true;
    }

    Scalar* values_of(int f) { return workspace_.data() + tree().nodes[f].offset; }

    void clear(int f, bool symmetric) {
        // Under this order one call for the square is faster than one for each column.
        constexpr Index least_by_columns = 64;
        const Index size = tree().variables.length(f);
        Scalar* values = values_of(f);
        if (size < least_by_columns) {
            std::fill_n(values, size * size, Scalar(0));
            return;
        }
        for (Index j = 0; j < size; ++j) {
            const Index top = symmetric ? j : 0;
            std::fill_n(values + j * size + top, size - top, Scalar(0));
            count_work(size - top);
        }
    }

    /// Asks the deadline once so many entries have been passed over that reading the clock costs nothing.
    void count_work(Index entries) {
        constexpr Index between_checks = 100'000;
        if ((unchecked_entries_ += entries) > between_checks) {
            unchecked_entries_ = 0;
            deadline_.check();
        }
    }

    /// Adds the entries of the matrix to what the children have contributed.
    Front<Scalar> assemble(int f, const Scalar* values, bool symmetric) {
        if (tree().nodes[f].leaf) {
            clear(f, symmetric);
        }
        const Index size = tree().variables.length(f);
        const int* variables = tree().variables[f].data();
        // Pivoting permutes the variables, so the front has its own copies.
        int* names = names_.room(0, 2 * size);
        const Front<Scalar> front{values_of(f), size, names, names + size, deadline_};
        count_work(size * size);
        for (Index i = 0; i < size; ++i) {
            front.rows[i] = front.columns[i] = variables[i];
        }
        const Index list = 2 * Index{f};
        const Index end = tree().entries.start[list + (symmetric ? 1 : 2)];
        for (Index p = tree().entries.start[list]; p < end; ++p) {
            const AssemblyTree::Entry& entry = tree().entries.items[p];
            front.at(entry.row, entry.column) += values[entry.source];
        }
        return front;
    }

    /// The extend-add of the rows and columns that are not fully summed.
    void contribute(int f, const Front<Scalar>& front, bool symmetric) {
        const int parent = tree().nodes[f].parent;
        if (parent == none) {
            return;
        }
        if (tree().nodes[f].opens_parent) {
            clear(parent, symmetric);
        }
        const int* place = tree().in_parent[f].data();
        const Index below = tree().in_parent.length(f);
        const Index summed = front.size - below;
        const Index stride = tree().variables.length(parent);
        Scalar* target = values_of(parent);
        // Columns go in fours, which share the loop and its look-ups.
        for_each_strip<4>(below, [&](Index first, auto width) {
            count_work(width * below);
            std::array<Scalar*, width> to{};
            unrolled<width>(width, [&](auto j) { to[j] = target + place[first + j] * stride; });
            const Scalar* from = &front.at(summed, summed + first);
            const auto add_row = [&](Index i, int columns) {
                const Index row = place[i];
                unrolled<width>(columns, [&](auto j) { to[j][row] += from[i + j * front.size]; });
            };
            unrolled<width - 1>(symmetric ? width : 0, [&](auto i) { add_row(first + i, i + 1); });
            for (Index i = symmetric ? first + width - 1 : 0; i < below; ++i) {
                add_row(i, width);
            }
        });
    }

    ActiveTree active_;
    FrontalFactors<Scalar> factors_;
    VectorX<Scalar> workspace_;  // not written before it is used, since that may take seconds
    Table<Scalar> scratch_;
    Table<int> names_;
    DelayedPivots<Scalar> delays_;
    Deadline deadline_;
    Index unchecked_entries_ = 0;
    int reserved_triangles_ = 0;
};

}  // namespace kyfan::detail::sparse
