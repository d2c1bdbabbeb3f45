#pragma once

#include <kyfan/linalg/blocks.hpp>
#include <kyfan/problem/standard_form.hpp>
#include <kyfan/sets/projector.hpp>
#include <tuple>
#include <vector>

namespace kyfan {
namespace detail {

/// Gives each set of a product its coordinates.
template <class Sets>
auto place_blocks(const Sets& sets) {
    Index end = 0;
    return map_blocks(
        [&]<class Set>(const Set& set) {
            const Index start = std::exchange(end, end + static_cast<Index>(set.dimension()));
            return Placed<Set>{set, start, end - start};
        },
        sets);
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

    void set_deadline(const Deadline& deadline) {
        for_each_block(blocks_, [&](auto& block) { hand_deadline_to(block.part, deadline); });
    }

    [[nodiscard]] Index rows() const {
        Index count = 0;
        for_each_block(blocks_, [&](const auto& block) { count += block.part.rows(); });
        return count;
    }

    template <class Target>
    void write_row_multipliers(Out<Target> out) const {
        Index start = 0;
        for_each_block(blocks_, [&](const auto& block) {
            block.part.template write_row_multipliers<Target>(out.segment(start, block.part.rows()));
            start += block.part.rows();
        });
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

template <class Sets>
inline constexpr bool all_polyhedral = false;
template <class... Sets>
inline constexpr bool all_polyhedral<std::tuple<Sets...>> = (Polyhedral<Sets> && ...);
template <class Set>
inline constexpr bool all_polyhedral<std::vector<Set>> = Polyhedral<Set>;

}  // namespace detail

/// The Cartesian product of sets, given one by one or as a `std::vector`. x is their points end to end.
template <class Sets>
class Product {
public:
    using Vector = detail::VectorX<typename detail::BlockScalar<Sets>::Type>;  ///< See `FeasibleSet`.

    /// The sets, in the order of their entries in x.
    template <FeasibleSet... Blocks>
        requires std::same_as<Sets, std::tuple<Blocks...>>
    explicit Product(Blocks... blocks) : Product(Sets(std::move(blocks)...)) {}

    /// The same from a `std::vector` or a tuple.
    explicit Product(const Sets& sets) : blocks_(detail::place_blocks(sets)) {
        detail::for_each_block(blocks_, [&](const auto& block) { dimension_ += block.size; });
    }

    [[nodiscard]] Index dimension() const { return dimension_; }  ///< The sum over the sets.
    /// @privatesection
    [[nodiscard]] const auto& blocks() const { return blocks_; }

    template <class Scalar>
    void tighten_bounds(detail::Out<Scalar> lower, detail::Out<Scalar> upper) const {
        detail::for_each_block(blocks_, [&](const auto& block) {
            detail::tighten_bounds<Scalar>(block.part, block.of(lower), block.of(upper));
        });
    }

    template <class Target>
    void add_rows_to(detail::StandardForm<Target>& form, Index start) const
        requires detail::all_polyhedral<Sets>
    {
        detail::for_each_block(blocks_,
                               [&](const auto& block) { block.part.add_rows_to(form, start + block.start); });
    }

    template <class X, class Space>
    [[nodiscard]] auto projector(const Space& space) const {
        using Scalar = typename X::Scalar;
        auto projectors = detail::map_blocks(
            [&](const auto& block) {
                return block.with(detail::make_projector<detail::VectorX<Scalar>>(
                    block.part, space.segment(block.start, block.size)));
            },
            blocks_);
        return detail::ProductProjector<Scalar, decltype(projectors)>(std::move(projectors));
    }

private:
    typename detail::PlacedBlocks<Sets>::Type blocks_;
    Index dimension_ = 0;
};

/// Sets given one by one may differ in type.
template <FeasibleSet... Blocks>
Product(Blocks...) -> Product<std::tuple<Blocks...>>;
/// Those in a vector share one.
template <FeasibleSet Block>
Product(std::vector<Block>) -> Product<std::vector<Block>>;

}  // namespace kyfan
