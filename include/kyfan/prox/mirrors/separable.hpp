#pragma once

#include <algorithm>
#include <kyfan/prox/mirrors/composed.hpp>
#include <kyfan/sets/radial_search.hpp>

namespace kyfan::detail {

/// A separable φ on a box: clamp the target between the images of the bounds. ∇φ* is applied only after that,
/// so it neither overflows nor fails to exist where the box is bounded.
template <class Geometry>
class SeparableBoxMirror {
    using Scalar = typename Geometry::Scalar;

public:
    SeparableBoxMirror(Geometry geometry, VectorX<Scalar> lower, VectorX<Scalar> upper)
        : geometry_(std::move(geometry)),
          lower_(std::move(lower)),
          upper_(std::move(upper)),
          lower_image_(lower_.size()),
          upper_image_(lower_.size()) {
        for (Index i = 0; i < lower_.size(); ++i) {
            lower_[i] = std::max(lower_[i], geometry_.edge(i));
            const bool open_below = lower_[i] == geometry_.edge(i) && lower_[i] < upper_[i];
            lower_image_[i] = open_below ? -infinity<Scalar> : geometry_.image_of(i, lower_[i]);
            set_upper(i, upper_[i]);
            misses_ = misses_ || !(upper_image_[i] > -infinity<Scalar>);
        }
        misses_ = geometry_.space().anywhere(misses_);
    }

    [[nodiscard]] const VectorX<Scalar>& lower() const { return lower_; }
    [[nodiscard]] const VectorX<Scalar>& upper() const { return upper_; }
    [[nodiscard]] bool misses_domain() const { return misses_; }

    void set_upper(Index i, Scalar bound) {
        upper_[i] = bound;
        upper_image_[i] = std::isinf(bound) ? bound : geometry_.image_of(i, bound);
    }

    [[nodiscard]] Scalar image_at(Index i, Scalar target) const {
        return std::min(std::max(target, lower_image_[i]), upper_image_[i]);
    }

    [[nodiscard]] Scalar point_at(Index i, Scalar target) const {
        if (target >= upper_image_[i] || target <= lower_image_[i]) {
            return target >= upper_image_[i] ? upper_[i] : lower_[i];
        }
        return std::clamp(geometry_.point_of(i, target), lower_[i], upper_[i]);
    }

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) const {
        if (misses_) {
            miss_domain();
        }
        for_each_share(y.size(), shares_for(4 * y.size()), [&](const Share& share) {
            for (Index i = share.start; i < share.end(); ++i) {
                y[i] = point_at(i, target[i]);
                image[i] = image_at(i, target[i]);
            }
        });
        return geometry_.space().all_finite(y);
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) const { out = target - image; }

private:
    Geometry geometry_;
    VectorX<Scalar> lower_, upper_, lower_image_, upper_image_;
    bool misses_ = false;
};

/// KLD on a simplex: a softmax, carried out in logarithms.
template <class Scalar, class Space>
class SoftmaxMirror {
public:
    SoftmaxMirror(Scalar total, Space space) : total_(total), space_(std::move(space)) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        const Scalar top = space_.max(target);
        // Eigen's vectorised exp stops short of zero.
        assign(y, target.unaryExpr([top](Scalar entry) { return std::exp(entry - top); }));
        const auto factor = static_cast<Scalar>(total_ / space_.sum(y.template cast<AtLeastDouble<Scalar>>()));
        y *= factor;
        const Scalar top_image = 1 + std::log(std::max(factor, tiniest<Scalar>));
        image = (target.array() - top) + top_image;
        multiplier_ = top - top_image;
        return true;
    }

    void normal(In<Scalar> /*target*/, In<Scalar> /*image*/, Out<Scalar> out) const {
        out.setConstant(multiplier_);
    }

private:
    Scalar total_;
    Space space_;
    Scalar multiplier_ = 0;
};

template <class Geometry>
class SeparableBallMirror : public RadialSearch<typename Geometry::Scalar, Geometry, typename Geometry::Space> {
    using Scalar = typename Geometry::Scalar;
    using Search = RadialSearch<Scalar, Geometry, typename Geometry::Space>;

public:
    SeparableBallMirror(const Geometry& geometry, typename Search::Shape shape)
        : Search(std::move(shape), geometry, geometry.space()) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        return has_minimum(this->solve(target, y, image));
    }
};

}  // namespace kyfan::detail
