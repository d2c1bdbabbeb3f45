#pragma once

#include <kyfan/problem/problem.hpp>
#include <kyfan/sets/ball.hpp>
#include <kyfan/sets/cut.hpp>
#include <kyfan/sets/product.hpp>

// Which coordinates of a set share a unit. Each block may take a step of its own before a projection.

namespace kyfan::detail {

template <class Set>
double extent_of(const Set& /*set*/) {
    return 0;
}
template <class Scalar>
double extent_of(const Ball<Scalar>& ball) {
    return static_cast<double>(ball.center().template lpNorm<Eigen::Infinity>());
}
template <class Set, class Scalar>
double extent_of(const Cut<Set, Scalar>& cut) {
    return extent_of(cut.uncut());
}

/// `start` is the number of the set's first coordinate.
template <class Set>
void add_unit_blocks(const Set& set, Index start, std::vector<UnitBlock>& blocks) {
    const auto size = static_cast<Index>(set.dimension());
    if constexpr (Coordinatewise<Set>) {
        for (Index j = start; j < start + size; ++j) {
            blocks.push_back({j, 1});
        }
    } else {
        blocks.push_back({start, size, extent_of(set)});
    }
}
template <class Sets>
void add_unit_blocks(const Product<Sets>& product, Index start, std::vector<UnitBlock>& blocks) {
    for_each_block(product.blocks(),
                   [&](const auto& block) { add_unit_blocks(block.part, start + block.start, blocks); });
}

}  // namespace kyfan::detail
