#pragma once

#include <functional>
#include <kyfan/core/deadline.hpp>
#include <kyfan/linalg/blocks.hpp>
#include <kyfan/sets/cut_search.hpp>

namespace kyfan::detail {

// A mirror pairs a set with a geometry, and holds the workspace and warm start of one solve.
// `mirror(target, y, image)` finds the y in the set that minimises φ(y) − ⟨target, y⟩, with image = ∇φ(y).
// If there is no minimum it returns false, with +∞ or NaN in y. `normal(target, image, out)` then gives
// target − image, from the multipliers.

[[noreturn]] inline void miss_domain() {
    throw Breakdown(Status::outside_domain,
                    "C has no point in the domain of the Bregman function: use a shifted kernel, "
                    "Shifted(phi, lower), or SED.");
}

inline bool has_minimum(Outcome outcome) {
    if (outcome == Outcome::empty) {
        miss_domain();
    }
    return outcome == Outcome::found;
}

/// Under SED the mirror is the projection.
template <class Scalar, class Projector>
class EuclideanMirror {
public:
    explicit EuclideanMirror(Projector projector) : projector_(std::move(projector)) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        projector_.project(target, y);
        if (image.data() != y.data()) {
            image = y;
        }
        return true;
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) { projector_.normal(target, image, out); }

    [[nodiscard]] const Projector& projector() const { return projector_; }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(projector_, deadline); }

private:
    Projector projector_;
};

template <class Scalar, class Blocks>
class ProductMirror {
public:
    explicit ProductMirror(Blocks blocks) : blocks_(std::move(blocks)) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        bool exists = true;
        for_each_block(blocks_, [&](auto& block) {
            exists = block.part.mirror(block.of(target), block.of(y), block.of(image)) && exists;
        });
        return exists;
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) {
        for_each_block(blocks_,
                       [&](auto& block) { block.part.normal(block.of(target), block.of(image), block.of(out)); });
    }

    void set_deadline(const Deadline& deadline) {
        for_each_block(blocks_, [&](auto& block) { hand_deadline_to(block.part, deadline); });
    }

private:
    Blocks blocks_;
};

/// Any mirror with one more linear constraint. On the whole space that gives a half-space, and on the orthant
/// a simplex.
template <class Geometry, class Base>
class CutMirror {
    using Scalar = typename Geometry::Scalar;

public:
    CutMirror(Geometry geometry, Base base, VectorX<Scalar> normal, Scalar bound, bool equation)
        : geometry_(std::move(geometry)),
          base_(std::move(base)),
          normal_(std::move(normal)),
          origin_(VectorX<Scalar>::Zero(normal_.size())),
          bound_(bound),
          equation_(equation),
          search_(normal_.size()) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        const auto base = [&](In<Scalar> t, Out<Scalar> u, Out<Scalar> u_image) {
            return base_.mirror(t, u, u_image);
        };
        const bool exists =
            has_minimum(search_.solve(geometry_.space(), base, {normal_, origin_, bound_, equation_}, target, y,
                                      image, first_multiplier(target)));
        if (exists && !geometry_.space().all_finite(image)) {
            miss_domain();
        }
        return exists;
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) {
        search_.normal(std::bind_front(&Base::normal, &base_), normal_, target, image, out);
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(base_, deadline); }

private:
    /// On a simplex, where one coordinate alone makes up the total: the step exists, and the root is near.
    [[nodiscard]] Scalar first_multiplier(In<Scalar> target) const {
        if constexpr (requires { geometry_.image_of(0, Scalar()); }) {
            if (equation_) {
                const auto& space = geometry_.space();
                const Scalar highest = space.max(VectorX<Scalar>::NullaryExpr(target.size(), [&](Index i) {
                    return target[i] - geometry_.image_of(i, bound_ / static_cast<Scalar>(space.weight(i)));
                }));
                return std::isfinite(highest) ? highest : 0;
            }
        }
        return 0;
    }

    Geometry geometry_;
    Base base_;
    VectorX<Scalar> normal_, origin_;
    Scalar bound_;
    bool equation_;
    CutSearch<Scalar> search_;
};

}  // namespace kyfan::detail
