#pragma once

#include <kyfan/core/types.hpp>

namespace kyfan::detail {

/// A list of indices in ascending order, with room reserved for all of them.
class Subset {
public:
    explicit Subset(Index capacity = 0) : indices_(capacity) {}

    /// Keeps the i < count for which `keep(i)` holds, and says whether the list changed.
    template <class Keep>
    bool select(Index count, Keep&& keep) {
        if (count > indices_.size()) {
            indices_.conservativeResize(count);
        }
        const Index old_size = std::exchange(size_, 0);
        bool changed = false;
        for (Index i = 0; i < count; ++i) {
            if (keep(i)) {
                changed = changed || size_ >= old_size || indices_[size_] != i;
                indices_[size_++] = i;
            }
        }
        return changed || size_ != old_size;
    }

    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] Index operator[](Index k) const { return indices_[k]; }

    template <class Full, class Packed>
    void gather(const Full& full, Packed& packed) const {
        for (Index k = 0; k < size_; ++k) {
            packed[k] = full[indices_[k]];
        }
    }

    template <class Packed, class Full>
    void scatter(const Packed& packed, Full& full) const {
        for (Index k = 0; k < size_; ++k) {
            full[indices_[k]] = packed[k];
        }
    }

private:
    VectorX<Index> indices_;
    Index size_ = 0;
};

}  // namespace kyfan::detail
