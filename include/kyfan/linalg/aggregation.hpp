#pragma once

#include <Eigen/SparseCore>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

template <class Scalar>
using SparseRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

/// A coarser matrix PᵀAP, where P spreads each coarse variable over a group of fine ones.
template <class Scalar>
struct Aggregation {
    SparseRows<Scalar> coarse;
    Eigen::VectorXi group;  ///< Of each fine variable.
    Eigen::VectorXi slot;   ///< The coarse entry that each fine entry is added to.
};

/// Pairs each variable with the unpaired neighbour that pulls on it most. The matrix must be compressed.
template <class Scalar>
Aggregation<Scalar> aggregate_pairs(const SparseRows<Scalar>& fine) {
    const int* start = fine.outerIndexPtr();
    const int* column = fine.innerIndexPtr();
    const Scalar* value = fine.valuePtr();
    const auto size = static_cast<int>(fine.rows());
    Aggregation<Scalar> result{{}, Eigen::VectorXi::Constant(size, -1), Eigen::VectorXi(fine.nonZeros())};
    Eigen::Matrix2Xi members(2, size);
    int groups = 0;
    for (int i = 0; i < size; ++i) {
        if (result.group[i] >= 0) {
            continue;
        }
        int partner = -1;
        Scalar strongest = 0;
        Scalar pull = 0;
        for (int entry = start[i]; entry < start[i + 1]; ++entry) {
            strongest = std::max(strongest, -value[entry]);
            if (column[entry] != i && result.group[column[entry]] < 0 && -value[entry] > Scalar(1.1) * pull) {
                partner = column[entry];
                pull = -value[entry];
            }
        }
        partner = pull > strongest / 4 ? partner : -1;
        members.col(groups) << i, partner;
        result.group[i] = result.group[partner >= 0 ? partner : i] = groups;
        ++groups;
    }

    // The columns of a row stay unsorted, which suits the sweeps that alone read them.
    SparseRows<Scalar>& coarse = result.coarse;
    coarse.resize(groups, groups);
    coarse.resizeNonZeros(fine.nonZeros());
    Eigen::VectorXi place = Eigen::VectorXi::Constant(groups, -1);
    int count = 0;
    for (int row = 0; row < groups; ++row) {
        const int first = count;
        for (const int i : members.col(row)) {
            for (int entry = i >= 0 ? start[i] : 0; i >= 0 && entry < start[i + 1]; ++entry) {
                const int target = result.group[column[entry]];
                if (place[target] < first) {
                    coarse.innerIndexPtr()[count] = target;
                    coarse.valuePtr()[count] = 0;
                    place[target] = count++;
                }
                result.slot[entry] = place[target];
                coarse.valuePtr()[place[target]] += value[entry];
            }
        }
        coarse.outerIndexPtr()[row + 1] = count;
    }
    coarse.resizeNonZeros(count);
    return result;
}

/// Pairs of pairs (Notay's double pairwise aggregation), which on a mesh gives groups of four.
template <class Scalar>
Aggregation<Scalar> aggregate(const SparseRows<Scalar>& fine) {
    Aggregation<Scalar> first = aggregate_pairs(fine);
    Aggregation<Scalar> second = aggregate_pairs(first.coarse);
    for (int& group : first.group) {
        group = second.group[group];
    }
    for (int& slot : first.slot) {
        slot = second.slot[slot];
    }
    first.coarse.swap(second.coarse);
    return first;
}

}  // namespace kyfan::detail
