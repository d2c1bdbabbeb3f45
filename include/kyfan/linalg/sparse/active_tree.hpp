#pragma once

#include <algorithm>
#include <kyfan/linalg/sparse/assembly_tree.hpp>

namespace kyfan::detail::sparse {

/// The assembly tree without the variables that one matrix decouples, whose rows and columns are zero off the
/// diagonal. An active-set method holds many variables so, and the work of a front falls with the cube of the share
/// that is left. An update is linear in the entries of the matrix and the rows of the fronts.
class ActiveTree {
public:
    ActiveTree(const Pattern& pattern, const Elimination& elimination)
        : whole_(pattern, elimination), coupled_(pattern.size), were_coupled_(pattern.size) {}

    template <class Scalar>
    void update(const Pattern& pattern, const Scalar* values, bool symmetric) {
        // Below one decoupled variable in this many, the saving does not repay a pass over the tree.
        constexpr Index rarest = 32;
        std::swap(coupled_, were_coupled_);
        Index empty_columns = 0;
        for (int column = 0; column < pattern.size; ++column) {
            int source = pattern.start[column];
            while (source < pattern.start[column + 1] && (values[source] == 0 || pattern.rows[source] == column)) {
                ++source;
            }
            coupled_[column] = source < pattern.start[column + 1] ? 1 : 0;
            empty_columns += 1 - coupled_[column];
        }
        if (empty_columns * rarest <= pattern.size) {
            decoupled_.resize(0);
            return;
        }
        if (!symmetric) {
            pattern.for_each([&](int row, int column, int source) {
                coupled_[row] |= int{values[source] != 0} & int{row != column};
            });
        }
        if (decoupled_.size() == 0 || !std::ranges::equal(coupled_, were_coupled_)) {
            leave_out_decoupled();
        }
    }

    /// It keeps every front and its offset in the workspace, though a front may have no pivots left.
    [[nodiscard]] const AssemblyTree& tree() const { return decoupled_.size() == 0 ? whole_ : part_; }
    [[nodiscard]] const Table<int>& decoupled() const { return decoupled_; }

private:
    void leave_out_decoupled() {
        // The copy makes room. Every item below is then written, and counted only if it is kept, since a branch on
        // that would be mispredicted half the time.
        if (part_.nodes.size() == 0) {
            part_ = whole_;
            place_.resize(whole_.variables.items.size());
        }
        decoupled_.resize(0);
        Index variables = 0;
        Index entries = 0;
        for (int f = 0; f < whole_.nodes.count(); ++f) {
            int* place = place_.data() + whole_.variables.start[f];
            const int* variable = whole_.variables[f].data();
            int size = 0;
            for (int i = 0; i < whole_.variables.length(f); ++i) {
                place[i] = coupled_[variable[i]] != 0 ? size : none;
                part_.variables.items[variables + size] = variable[i];
                size += coupled_[variable[i]];
            }
            part_.variables.start[f + 1] = variables += size;
            part_.nodes[f].pivots = whole_.nodes[f].pivots;
            for (int i = 0; i < whole_.nodes[f].pivots; ++i) {
                if (place[i] == none) {
                    decoupled_.push_back(variable[i]);
                    --part_.nodes[f].pivots;
                }
            }
            for (Index list = 2 * Index{f}; list < 2 * Index{f} + 2; ++list) {
                for (const AssemblyTree::Entry& entry : whole_.entries[list]) {
                    part_.entries.items[entries] = {entry.source, place[entry.row], place[entry.column]};
                    entries += std::min(place[entry.row], place[entry.column]) != none ? 1 : 0;
                }
                part_.entries.start[list + 1] = entries;
            }
        }
        Index rows = 0;
        for (int f = 0; f < whole_.nodes.count(); ++f) {
            for (const int i : whole_.in_parent[f]) {
                const int place = place_[whole_.variables.start[whole_.nodes[f].parent] + i];
                part_.in_parent.items[rows] = place;
                rows += place != none ? 1 : 0;
            }
            part_.in_parent.start[f + 1] = rows;
        }
    }

    AssemblyTree whole_;
    AssemblyTree part_;
    Table<int> coupled_, were_coupled_;  ///< One or zero for each variable.
    Table<int> decoupled_;
    Table<int> place_;  ///< For each row of each whole front, its place in what is left.
};

}  // namespace kyfan::detail::sparse
