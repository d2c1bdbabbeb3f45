#pragma once

#include <kyfan/bregman/blockwise.hpp>
#include <kyfan/bregman/gqk.hpp>
#include <kyfan/bregman/kld.hpp>
#include <kyfan/bregman/sed.hpp>
#include <kyfan/prox/mirrors/general.hpp>
#include <kyfan/prox/mirrors/quadratic.hpp>
#include <kyfan/prox/mirrors/separable_polyhedron.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/sets/cut.hpp>
#include <kyfan/sets/nonnegative_ball.hpp>
#include <kyfan/sets/polyhedron.hpp>
#include <kyfan/sets/product.hpp>

namespace kyfan::detail {

// The table of pairings: `make_mirror(set, geometry)` picks the algorithm at compile time.

template <class Geometry>
concept Euclidean = Geometry::self_dual;
template <class Geometry>
concept NonEuclidean = !Euclidean<Geometry>;
template <class Geometry>
concept ByKernels = NonEuclidean<Geometry> && requires(const Geometry& geometry) { geometry.kernel(0); };
template <class Geometry>
concept ByMatrix = NonEuclidean<Geometry> && requires(const Geometry& geometry) { geometry.form(); };
template <class Geometry>
concept ByBlocks = NonEuclidean<Geometry> && requires(const Geometry& geometry) { geometry.blocks(); };
/// The mirror on a box is exact and cheap, so one more constraint is best added to that.
template <class Geometry>
concept FastOnBoxes = ByKernels<Geometry> || ByMatrix<Geometry> || ByBlocks<Geometry>;

template <class Set, class Geometry>
auto projector_for(const Set& set, const Geometry& geometry) {
    return make_projector<typename Geometry::Vector>(set, geometry.space());
}

template <class Geometry, class Vector>
VectorX<typename Geometry::Scalar> in_type_of(const Vector& values) {
    return values.template cast<typename Geometry::Scalar>();
}

template <class Set, class Geometry>
auto make_general_mirror(const Set& set, const Geometry& geometry) {
    using Projector = decltype(projector_for(set, geometry));
    if constexpr (Euclidean<Geometry>) {
        return EuclideanMirror<typename Geometry::Scalar, Projector>(projector_for(set, geometry));
    } else if constexpr (requires(typename Geometry::Vector y) { set.mirror(geometry.function(), y, y); }) {
        return OfferedMirror<Geometry, Set>(geometry, set);
    } else if constexpr (ByKernels<Geometry>) {
        return SplittingMirror<Geometry, Projector>(geometry, projector_for(set, geometry));
    } else {
        return DescentMirror<Geometry, Projector>(geometry, projector_for(set, geometry));
    }
}

template <class Set, class Geometry>
auto make_mirror(const Set& set, const Geometry& geometry) {
    return make_general_mirror(set, geometry);
}

// Boxes.

template <class Scalar, ByKernels Geometry>
SeparableBoxMirror<Geometry> make_mirror(const Box<Scalar>& box, const Geometry& geometry) {
    return {geometry, in_type_of<Geometry>(box.lower()), in_type_of<Geometry>(box.upper())};
}

template <class Scalar, ByMatrix Geometry>
QuadraticBoxMirror<Geometry, Sparse<typename Geometry::Form::Matrix>> make_mirror(const Box<Scalar>& box,
                                                                                  const Geometry& geometry) {
    return {geometry, in_type_of<Geometry>(box.lower()), in_type_of<Geometry>(box.upper())};
}

template <class Geometry, class Blocks>
ProductMirror<typename Geometry::Scalar, Blocks> make_product_mirror(Blocks blocks) {
    return ProductMirror<typename Geometry::Scalar, Blocks>(std::move(blocks));
}

template <class Scalar, ByBlocks Geometry>
auto make_mirror(const Box<Scalar>& box, const Geometry& geometry) {
    const auto pair = [&](const auto& block) {
        return block.with(make_mirror(Box<Scalar>(block.of(box.lower()), block.of(box.upper())), block.part));
    };
    return make_product_mirror<Geometry>(map_blocks(pair, geometry.blocks()));
}

// One linear constraint.

template <class Set, class Geometry, class Normal>
auto make_cut_mirror(const Set& set, const Geometry& geometry, const Normal& normal,
                     typename Geometry::Scalar bound, bool equation) {
    auto base = make_mirror(set, geometry);
    return CutMirror<Geometry, decltype(base)>(geometry, std::move(base), in_type_of<Geometry>(normal), bound,
                                               equation);
}

template <class Set, class Scalar, NonEuclidean Geometry>
auto make_mirror(const Cut<Set, Scalar>& cut, const Geometry& geometry) {
    const auto plane = projector_for(cut.halfspace(), geometry);
    return make_cut_mirror(cut.uncut(), geometry, plane.direction(), plane.bound(), false);
}

template <class Scalar, FastOnBoxes Geometry>
auto make_mirror(const Halfspace<Scalar>& halfspace, const Geometry& geometry) {
    return make_mirror(Cut(whole_space<Scalar>(halfspace.dimension()), halfspace), geometry);
}

template <class Scalar, FastOnBoxes Geometry>
auto make_mirror(const Simplex<Scalar>& simplex, const Geometry& geometry) {
    const auto total = static_cast<typename Geometry::Scalar>(simplex.total());
    if constexpr (requires {
                      { geometry.function() } -> std::same_as<const KLD&>;
                  }) {
        return SoftmaxMirror(total, geometry.space());
    } else {
        return make_cut_mirror(orthant<Scalar>(simplex.dimension()), geometry,
                               VectorX<Scalar>::Ones(simplex.dimension()), total, true);
    }
}

// Balls.

template <class Scalar, ByKernels Geometry>
SeparableBallMirror<Geometry> make_mirror(const Ball<Scalar>& ball, const Geometry& geometry) {
    using Target = typename Geometry::Scalar;
    return {geometry, {share<Target>(ball.center()), static_cast<Target>(ball.radius())}};
}

template <class Scalar, ByKernels Geometry>
SeparableBallMirror<Geometry> make_mirror(const NonnegativeBall<Scalar>& ball, const Geometry& geometry) {
    using Target = typename Geometry::Scalar;
    return {geometry,
            {share<Target>(VectorX<Scalar>::Zero(ball.dimension())), static_cast<Target>(ball.radius()),
             static_cast<Target>(ball.p()), true}};
}

template <class Scalar, ByMatrix Geometry>
QuadraticBallMirror<Geometry, Sparse<typename Geometry::Form::Matrix>> make_mirror(const Ball<Scalar>& ball,
                                                                                   const Geometry& geometry) {
    return {geometry, in_type_of<Geometry>(ball.center()), static_cast<typename Geometry::Scalar>(ball.radius())};
}

// Polyhedra.

template <class Scalar, bool IsSparse, ByKernels Geometry>
auto make_mirror(const Polyhedron<Scalar, IsSparse>& set, const Geometry& geometry) {
    using Work = AtLeastDouble<Scalar, typename Geometry::Scalar>;
    const auto wide = make_geometry<VectorX<Work>>(geometry.function(), geometry.space(), geometry.dimension());
    return SeparablePolyhedronMirror<typename Geometry::Scalar, std::remove_const_t<decltype(wide)>, IsSparse>(
        wide, set.template constraints_in<Work>());
}

template <class Scalar, bool IsSparse, ByMatrix Geometry>
    requires(!Sparse<typename Geometry::Form::Matrix>)
WhitenedPolyhedronMirror<Geometry> make_mirror(const Polyhedron<Scalar, IsSparse>& set, const Geometry& geometry) {
    return {geometry, set};
}

// Products.

template <class Sets, ByKernels Geometry>
auto make_mirror(const Product<Sets>& product, const Geometry& geometry) {
    const auto pair = [&](const auto& block) {
        return block.with(make_mirror(block.part, geometry.segment(block.start, block.size)));
    };
    return make_product_mirror<Geometry>(map_blocks(pair, product.blocks()));
}

template <class Sets, ByBlocks Geometry>
auto make_mirror(const Product<Sets>& product, const Geometry& geometry) {
    const auto pair = [&](const auto& set, const auto& function) {
        require_size("Blockwise: a block", function.size, "that block of C", set.size);
        return set.with(make_mirror(set.part, function.part));
    };
    return make_product_mirror<Geometry>(map_blocks(pair, product.blocks(), geometry.blocks()));
}

}  // namespace kyfan::detail
