#pragma once

#include <cstddef>
#include <kyfan/core/types.hpp>
#include <span>
#include <vector>

namespace kyfan::detail::sparse {

/// Stands for the parent of a root, and for any other node that does not exist.
inline constexpr int none = -1;

/// A std::vector with signed indices, which is what Eigen's sparse patterns hold. What allocates is kept out of
/// line, since its many copies would only add to the time of compilation.
template <class Item>
class Table {
public:
    Table() = default;
    EIGEN_DONT_INLINE explicit Table(Index size, Item item = {}) : items_(static_cast<std::size_t>(size), item) {}

    Item& operator[](Index i) { return items_[static_cast<std::size_t>(i)]; }
    const Item& operator[](Index i) const { return items_[static_cast<std::size_t>(i)]; }
    [[nodiscard]] Index size() const { return static_cast<Index>(items_.size()); }
    /// The size of a table with one item for each node.
    [[nodiscard]] int count() const { return static_cast<int>(items_.size()); }
    [[nodiscard]] Item* data() { return items_.data(); }
    [[nodiscard]] const Item* data() const { return items_.data(); }
    [[nodiscard]] Item* begin() { return data(); }
    [[nodiscard]] Item* end() { return data() + size(); }
    [[nodiscard]] const Item* begin() const { return data(); }
    [[nodiscard]] const Item* end() const { return data() + size(); }

    void push_back(Item item) { items_.push_back(item); }
    EIGEN_DONT_INLINE void resize(Index size) { items_.resize(static_cast<std::size_t>(size)); }

    void reserve(Index size) { items_.reserve(static_cast<std::size_t>(size)); }

    /// Room for `length` items from `offset` on. The table grows if it must, and never shrinks.
    Item* room(Index offset, Index length) {
        if (offset + length > size()) {
            resize(offset + length);
        }
        return data() + offset;
    }

private:
    std::vector<Item> items_;
};

/// Numbered lists, stored end to end.
template <class Item>
struct Lists {
    Table<Index> start = Table<Index>(1);
    Table<Item> items;

    [[nodiscard]] int count() const { return start.count() - 1; }
    [[nodiscard]] int length(Index list) const { return static_cast<int>(start[list + 1] - start[list]); }
    std::span<const Item> operator[](Index list) const {
        return {items.data() + start[list], items.data() + start[list + 1]};
    }
    /// Ends the list that the latest items belong to.
    void close() { start.push_back(items.size()); }
};

/// A stable counting sort. `enumerate(put)` is called twice, and must call `put(list, item)` for every item.
template <class Item, class Enumerate>
Lists<Item> grouped(Index count, const Enumerate& enumerate) {
    Lists<Item> lists{Table<Index>(count + 2), {}};
    enumerate([&](Index list, const Item& /*item*/) { ++lists.start[list + 2]; });
    for (Index list = 0; list < count; ++list) {
        lists.start[list + 2] += lists.start[list + 1];
    }
    lists.items.resize(lists.start[count + 1]);
    enumerate([&](Index list, const Item& item) { lists.items[lists.start[list + 1]++] = item; });
    lists.start.resize(count + 1);
    return lists;
}

/// List k holds, in rising order, the indices whose key is k. Those with the key `none` are left out.
inline Lists<int> indices_by_key(const Table<int>& keys, Index count) {
    return grouped<int>(count, [&](const auto& put) {
        for (int i = 0; i < keys.count(); ++i) {
            if (keys[i] != none) {
                put(keys[i], i);
            }
        }
    });
}

inline Table<int> inverse(const Table<int>& permutation) {
    Table<int> result(permutation.size());
    for (int i = 0; i < permutation.count(); ++i) {
        result[permutation[i]] = i;
    }
    return result;
}

/// A view of where the entries of a square, compressed, column-major matrix are.
struct Pattern {
    int size;
    const int* start;
    const int* rows;

    /// Calls `visit(row, column, source)`, where the source is the entry's place among the matrix's values.
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (int column = 0; column < size; ++column) {
            for (int source = start[column]; source < start[column + 1]; ++source) {
                visit(rows[source], column, source);
            }
        }
    }
};

}  // namespace kyfan::detail::sparse
