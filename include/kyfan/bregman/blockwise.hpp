#pragma once

#include <kyfan/bregman/geometry.hpp>
#include <kyfan/linalg/blocks.hpp>

namespace kyfan {
namespace detail {

template <class Vector, class Space, class Blocks>
class BlockGeometry : public GeometryBase<Vector, Space> {
public:
    using Scalar = typename Vector::Scalar;
    static constexpr bool has_edge = true;

    BlockGeometry(Blocks blocks, const Space& space, Index dimension)
        : GeometryBase<Vector, Space>(space, dimension), blocks_(std::move(blocks)) {}

    [[nodiscard]] const Blocks& blocks() const { return blocks_; }

    void edge(Out<Scalar> out) const {
        for_each_block(blocks_, [&](auto& block) { block.part.edge(Out<Scalar>(block.of(out))); });
    }

    void gradient(In<Scalar> x, Out<Scalar> image) {
        for_each_block(blocks_, [&](auto& block) { block.part.gradient(block.of(x), block.of(image)); });
    }

    Scalar distance(In<Scalar> x, In<Scalar> x_image, In<Scalar> y, In<Scalar> y_image) {
        Scalar total = 0;
        for_each_block(blocks_, [&](auto& block) {
            total += block.part.distance(block.of(x), block.of(x_image), block.of(y), block.of(y_image));
        });
        return total;
    }

private:
    Blocks blocks_;
};

}  // namespace detail

/// One Bregman function for each block of a `Product`, given in the same way as its sets: one by one, or as a
/// `std::vector`. φ is their sum.
template <class Functions>
class Blockwise {
    template <class Set>
    static auto place(const Set& product, const Functions& functions) {
        if constexpr (requires { functions.size(); }) {
            detail::require_size("Blockwise: the list of functions", std::ssize(functions), "the number of blocks",
                                 std::ssize(product.blocks()));
        } else {
            static_assert(
                std::tuple_size_v<Functions> == std::tuple_size_v<std::remove_cvref_t<decltype(product.blocks())>>,
                "kyfan::Blockwise: give one function for each block of the product");
        }
        return detail::map_blocks([](const auto& phi, const auto& block) { return block.with(phi); }, functions,
                                  product.blocks());
    }

public:
    /// The functions, in the order of the blocks.
    template <class Set, BregmanFunction... Phi>
        requires std::same_as<Functions, std::tuple<Phi...>>
    explicit Blockwise(const Set& product, Phi... functions)
        : Blockwise(product, Functions(std::move(functions)...)) {}

    /// The same from a `std::vector` or a tuple, with one entry for each block.
    template <class Set>
    Blockwise(const Set& product, const Functions& functions)
        : blocks_(place(product, functions)), dimension_(product.dimension()) {}

    /// φ(x).
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        using Scalar = typename X::Scalar;
        detail::require_size("Blockwise: x", x.size(), "the dimension of the product", dimension_);
        Scalar total = 0;
        detail::for_each_block(
            blocks_, [&](const auto& block) { total += block.part.value(detail::VectorX<Scalar>(block.of(x))); });
        return total;
    }

    /// Sets `out` to ∇φ(x).
    template <RealVector X>
    void gradient(const X& x, X& out) const {
        out.resize(x.size());
        geometry<X>(EuclideanSpace{}, x.size()).gradient(x, out);
    }

    template <class X, class Space>
    [[nodiscard]] auto geometry(const Space& space, Index dimension) const {
        detail::require_size("Blockwise: x", dimension, "the dimension of the product", dimension_);
        auto blocks = detail::map_blocks(
            [&](const auto& block) {
                return block.with(detail::make_geometry<detail::VectorX<typename X::Scalar>>(
                    block.part, space.segment(block.start, block.size), block.size));
            },
            blocks_);
        return detail::BlockGeometry<X, Space, decltype(blocks)>(std::move(blocks), space, dimension);
    }

private:
    typename detail::PlacedBlocks<Functions>::Type blocks_;
    Index dimension_;
};

/// Functions given one by one may differ in type.
template <class Set, BregmanFunction... Phi>
Blockwise(const Set&, Phi...) -> Blockwise<std::tuple<Phi...>>;
/// Those in a vector share one.
template <class Set, BregmanFunction Phi>
Blockwise(const Set&, std::vector<Phi>) -> Blockwise<std::vector<Phi>>;

}  // namespace kyfan
