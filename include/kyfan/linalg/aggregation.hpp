#pragma once

#include <Eigen/SparseCore>
#include <kyfan/core/space.hpp>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

template <class Scalar>
using SparseRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

/// A halo is the entries of other processes that this one's rows read, kept after its own. One process has none.
struct NoHalo {
    static EuclideanSpace space() { return {}; }
    static Index size() { return 0; }
    static void fill(auto& /*values*/) {}
    static NoHalo coarsened(Eigen::VectorXi& /*group*/, int /*groups*/) { return {}; }
};

/// A coarser matrix PᵀAP, where P spreads each coarse variable over a group of fine ones.
template <class Scalar, class Halo>
struct Aggregation {
    SparseRows<Scalar> coarse;
    Eigen::VectorXi group;  ///< Of each fine variable, the halo's included.
    Eigen::VectorXi slot;   ///< The coarse entry that each fine entry is added to.
    Halo halo;
};

/// Pairs each variable with the unpaired neighbour that pulls on it most. The matrix must be compressed.
template <class Scalar, class Halo>
Aggregation<Scalar, Halo> aggregate_pairs(const SparseRows<Scalar>& fine, const Halo& halo) {
    const int* start = fine.outerIndexPtr();
    const int* column = fine.innerIndexPtr();
    const Scalar* value = fine.valuePtr();
    const auto size = static_cast<int>(fine.rows());
    Aggregation<Scalar, Halo> result{
        {}, Eigen::VectorXi::Constant(size, -1), Eigen::VectorXi(fine.nonZeros()), halo};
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
            if (column[entry] != i && column[entry] < size && result.group[column[entry]] < 0 &&
                -value[entry] > Scalar(1.1) * pull) {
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
    result.halo = halo.coarsened(result.group, groups);
    coarse.resize(groups, groups + result.halo.size());
    coarse.resizeNonZeros(fine.nonZeros());
    Eigen::VectorXi place = Eigen::VectorXi::Constant(coarse.cols(), -1);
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
template <class Scalar, class Halo = NoHalo>
Aggregation<Scalar, Halo> aggregate(const SparseRows<Scalar>& fine, const Halo& halo = {}) {
    Aggregation<Scalar, Halo> first = aggregate_pairs(fine, halo);
    Aggregation<Scalar, Halo> second = aggregate_pairs(first.coarse, first.halo);
    first.halo = second.halo;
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
