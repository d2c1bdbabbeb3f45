#pragma once

#include <algorithm>
#include <kyfan/linalg/sparse/assembly_tree.hpp>
#include <kyfan/linalg/sparse/delayed_pivots.hpp>
#include <kyfan/linalg/sparse/frontal_factors.hpp>

namespace kyfan::detail::sparse {

/// The multifrontal method of Duff and Reid (1983, 1984): LDLᵀ with static pivots, or LU with threshold pivoting
/// in which a row and a column without a pivot are delayed to the parent's front. The multiply-adds are those of
/// the elimination and a few more on stored zeros, nearly all of them in dense products.
template <class Scalar>
class Multifrontal {
public:
    Multifrontal(const Pattern& pattern, const Elimination& elimination)
        : tree_(pattern, elimination), workspace_(tree_.workspace) {}

    bool factor_quasi_definite(const Scalar* values) {
        factors_.restart(true, tree_.diagonal.size(), tree_.factor_entries);
        for (int f = 0; f < tree_.nodes.count(); ++f) {
            const Front<Scalar> front = assemble(f, values, true);
            const Index pivots = tree_.nodes[f].pivots;
            front.eliminate_symmetric(pivots, [&](int variable) { return values[tree_.diagonal[variable]]; });
            if (!factors_.append(front, pivots)) {
                return false;
            }
            contribute(f, front, true);
        }
        return true;
    }

    /// Delays can make one dense front of the whole matrix. If they outgrow their budget, the factorisation starts
    /// again with a threshold of zero, and fails if they still do.
    bool factor(const Scalar* values, Scalar threshold) {
        Outcome outcome = attempt(values, threshold);
        if (outcome == Outcome::too_many_delays && threshold > 0) {
            outcome = attempt(values, 0);
        }
        return outcome == Outcome::factored;
    }

    void solve(Scalar* x) { factors_.solve(x); }

private:
    enum class Outcome { factored, singular, too_many_delays };

    /// Delays may multiply the memory by this much. Beyond it, the ordering has lost its meaning.
    static constexpr Index delay_growth = 20;
    /// They may always take this many entries, since a dense front of order 3000 is factored in seconds.
    static constexpr Index delay_allowance = Index{3000} * 3000;

    Outcome attempt(const Scalar* values, Scalar threshold) {
        factors_.restart(false, tree_.diagonal.size(), tree_.factor_entries);
        delays_.clear();
        const Index budget = delay_growth * (tree_.factor_entries + tree_.workspace) + delay_allowance;
        for (int f = 0; f < tree_.nodes.count(); ++f) {
            Front<Scalar> front = assemble(f, values, false);
            const Index delayed = delays_.waiting_for(tree_, f);
            const Index size = front.size + delayed;
            if (size * size + factors_.entries() + delays_.entries() > budget) {
                return Outcome::too_many_delays;
            }
            if (delayed > 0) {
                front = delays_.widened(tree_, f, front);
            }
            const Index summed = tree_.nodes[f].pivots + delayed;
            const Index pivots = front.eliminate(summed, threshold, scratch_.room(0, size));
            if (!factors_.append(front, pivots) ||
                (pivots < summed && !delays_.push(tree_, f, front, pivots, summed))) {
                return Outcome::singular;
            }
            contribute(f, front, false);
        }
        return Outcome::factored;
    }

    Scalar* values_of(int f) { return workspace_.data() + tree_.nodes[f].offset; }

    void clear(int f, bool symmetric) {
        // Under this order one call for the square is faster than one for each column of the triangle.
        constexpr Index least_triangle = 64;
        const Index size = tree_.variables.length(f);
        Scalar* values = values_of(f);
        if (!symmetric || size < least_triangle) {
            std::fill_n(values, size * size, Scalar(0));
            return;
        }
        for (Index j = 0; j < size; ++j) {
            std::fill_n(values + j * size + j, size - j, Scalar(0));
        }
    }

    /// Adds the entries of the matrix to what the children have contributed.
    Front<Scalar> assemble(int f, const Scalar* values, bool symmetric) {
        if (tree_.nodes[f].leaf) {
            clear(f, symmetric);
        }
        int* variables = tree_.variables.items.data() + tree_.variables.start[f];
        Front<Scalar> front{values_of(f), tree_.variables.length(f), variables, variables};
        if (!symmetric) {
            // Pivoting permutes them.
            front.rows = names_.room(0, 2 * front.size);
            front.columns = front.rows + front.size;
            for (Index i = 0; i < front.size; ++i) {
                front.rows[i] = front.columns[i] = variables[i];
            }
        }
        const Index list = 2 * Index{f};
        const Index end = tree_.entries.start[list + (symmetric ? 1 : 2)];
        for (Index p = tree_.entries.start[list]; p < end; ++p) {
            const AssemblyTree::Entry& entry = tree_.entries.items[p];
            front.at(entry.row, entry.column) += values[entry.source];
        }
        return front;
    }

    /// The extend-add of the rows and columns that are not fully summed.
    void contribute(int f, const Front<Scalar>& front, bool symmetric) {
        const int parent = tree_.nodes[f].parent;
        if (parent == none) {
            return;
        }
        if (tree_.nodes[f].opens_parent) {
            clear(parent, symmetric);
        }
        const int* place = tree_.in_parent[f].data();
        const Index below = tree_.in_parent.length(f);
        const Index summed = front.size - below;
        const Index stride = tree_.variables.length(parent);
        Scalar* target = values_of(parent);
        for (Index j = 0; j < below; ++j) {
            const Scalar* from = &front.at(summed, summed + j);
            Scalar* to = target + place[j] * stride;
            for (Index i = symmetric ? j : 0; i < below; ++i) {
                to[place[i]] += from[i];
            }
        }
    }

    AssemblyTree tree_;
    FrontalFactors<Scalar> factors_;
    Table<Scalar> workspace_;
    Table<Scalar> scratch_;
    Table<int> names_;
    DelayedPivots<Scalar> delays_;
};

}  // namespace kyfan::detail::sparse
