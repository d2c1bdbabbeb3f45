#pragma once

#include <kyfan/sets/projector.hpp>
#include <tuple>
#include <vector>

namespace kyfan {
namespace detail {

// The blocks of a product are a tuple if their types differ, and a vector if their number is known late.

template <class... Blocks, class Visit>
void for_each_block(std::tuple<Blocks...>& blocks, Visit&& visit) {
    std::apply([&](auto&... block) { (visit(block), ...); }, blocks);
}

template <class Block, class Visit>
void for_each_block(std::vector<Block>& blocks, Visit&& visit) {
    for (Block& block : blocks) {
        visit(block);
    }
}

template <class... Blocks, class Make>
auto map_blocks(const std::tuple<Blocks...>& blocks, Make&& make) {
    // Braces evaluate from left to right.
    return std::apply([&](const auto&... block) { return std::tuple<decltype(make(block))...>{make(block)...}; },
                      blocks);
}

template <class Block, class Make>
auto map_blocks(const std::vector<Block>& blocks, Make&& make) {
    std::vector<decltype(make(blocks.front()))> made;
    made.reserve(blocks.size());
    for (const Block& block : blocks) {
        made.push_back(make(block));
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
};

/// Makes `make(set, start)` for each block of a product.
template <class Sets, class Make>
auto place_blocks(const Sets& sets, Make&& make) {
    Index end = 0;
    return map_blocks(sets, [&](const auto& set) {
        const Index start = std::exchange(end, end + static_cast<Index>(set.dimension()));
        return Placed<decltype(make(set, start))>{make(set, start), start, end - start};
    });
}

template <class Scalar, class Blocks>
class ProductProjector {
public:
    explicit ProductProjector(Blocks blocks) : blocks_(std::move(blocks)) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        for_each_block(blocks_, [&](auto& block) { block.part.project(block.of(target), block.of(nearest)); });
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) {
        for_each_block(blocks_,
                       [&](auto& block) { block.part.normal(block.of(target), block.of(nearest), block.of(out)); });
    }

private:
    Blocks blocks_;
};

template <class Sets>
struct BlockScalar;
template <class... Sets>
struct BlockScalar<std::tuple<Sets...>> {
    using Type = std::common_type_t<typename NaturalVector<Sets>::Scalar...>;
};
template <class Set>
struct BlockScalar<std::vector<Set>> : BlockScalar<std::tuple<Set>> {};

}  // namespace detail

/// The Cartesian product of sets, given one by one or as a `std::vector`. x is their points end to end.
template <class Sets>
class Product {
public:
    using Vector = detail::VectorX<typename detail::BlockScalar<Sets>::Type>;

    template <FeasibleSet... Blocks>
        requires std::same_as<Sets, std::tuple<Blocks...>>
    explicit Product(Blocks... blocks) : Product(Sets(std::move(blocks)...)) {}

    explicit Product(Sets blocks) : blocks_(std::move(blocks)) {
        detail::for_each_block(blocks_,
                               [&](const auto& set) { dimension_ += static_cast<Index>(set.dimension()); });
    }

    [[nodiscard]] Index dimension() const { return dimension_; }
    [[nodiscard]] const Sets& blocks() const { return blocks_; }

    template <class X, class Space>
    [[nodiscard]] auto projector(const Space& space) const {
        using Scalar = typename X::Scalar;
        auto projectors = detail::place_blocks(blocks_, [&](const auto& set, Index start) {
            return detail::make_projector<detail::VectorX<Scalar>>(
                set, space.segment(start, static_cast<Index>(set.dimension())));
        });
        return detail::ProductProjector<Scalar, decltype(projectors)>(std::move(projectors));
    }

private:
    Sets blocks_;
    Index dimension_ = 0;
};

template <FeasibleSet... Blocks>
Product(Blocks...) -> Product<std::tuple<Blocks...>>;
template <FeasibleSet Block>
Product(std::vector<Block>) -> Product<std::vector<Block>>;

}  // namespace kyfan
