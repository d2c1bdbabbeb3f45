#pragma once

#include <kyfan/core/types.hpp>
#include <tuple>
#include <utility>
#include <vector>

namespace kyfan::detail {

// The blocks of a product are a tuple if their types differ, and a vector if their number is known late.

template <class Blocks, class Visit>
void for_each_block(Blocks& blocks, Visit&& visit) {
    if constexpr (requires { blocks.begin(); }) {
        for (auto& block : blocks) {
            visit(block);
        }
    } else {
        std::apply([&](auto&... block) { (visit(block), ...); }, blocks);
    }
}

/// `make` is called in order on the corresponding blocks of one or more lists.
template <class Make, class... Blocks, class... Others>
auto map_blocks(Make&& make, const std::tuple<Blocks...>& blocks, const Others&... others) {
    const auto make_at = [&]<std::size_t K>(std::integral_constant<std::size_t, K>) {
        return make(std::get<K>(blocks), std::get<K>(others)...);
    };
    return [&]<std::size_t... K>(std::index_sequence<K...>) {
        return std::tuple<decltype(make_at(std::integral_constant<std::size_t, K>{}))...>{
            make_at(std::integral_constant<std::size_t, K>{})...};
    }(std::index_sequence_for<Blocks...>{});
}

template <class Make, class Block, class... Others>
auto map_blocks(Make&& make, const std::vector<Block>& blocks, const Others&... others) {
    std::vector<decltype(make(blocks.front(), others.front()...))> made;
    made.reserve(blocks.size());
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        made.push_back(make(blocks[k], others.at(k)...));
    }
    return made;
}

/// A part that works on the coordinates start, …, start + size − 1.
template <class Part>
struct Placed {
    Part part;
    Index start;
    Index size;

    template <class Vector>
    auto of(Vector& whole) const {
        return whole.segment(start, size);
    }

    /// Another part in the same place.
    template <class Other>
    Placed<Other> with(Other other) const {
        return {std::move(other), start, size};
    }
};

template <class Parts>
struct PlacedBlocks;
template <class... Parts>
struct PlacedBlocks<std::tuple<Parts...>> {
    using Type = std::tuple<Placed<Parts>...>;
};
template <class Part>
struct PlacedBlocks<std::vector<Part>> {
    using Type = std::vector<Placed<Part>>;
};

}  // namespace kyfan::detail
