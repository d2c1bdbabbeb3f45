#pragma once

#include <kyfan/core/types.hpp>
#include <numeric>

namespace kyfan::detail {

/// A partition of 0, …, size − 1 whose sets can be joined, kept as a forest with path halving.
class DisjointSets {
public:
    /// The memory is not written until `separate`, which must come first.
    explicit DisjointSets(Index size) : parents_(size) {}

    /// Gives each member a set of its own.
    void separate() { std::iota(parents_.begin(), parents_.end(), 0); }

    void join(Index first, Index second) { parents_[root(first)] = root(second); }

    /// The member that stands for its whole set.
    int root(Index member) {
        while (parents_[member] != member) {
            member = parents_[member] = parents_[parents_[member]];
        }
        return static_cast<int>(member);
    }

private:
    Eigen::VectorXi parents_;
};

}  // namespace kyfan::detail
