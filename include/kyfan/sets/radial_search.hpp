#pragma once

#include <kyfan/core/space.hpp>
#include <kyfan/linalg/scalar_prox.hpp>
#include <kyfan/sets/cut_search.hpp>

namespace kyfan::detail {

/// The mirror step of a separable φ on {y : ‖y − centre‖_p ≤ radius}, or on its nonnegative part. With the
/// multiplier µ of the ball, each coordinate balances φ against a spring of weight µ; µ is a scalar root.
/// `Kernels` gives `kernel(i)` and `origin(i)`.
template <class Scalar, class Kernels, class Space>
class RadialSearch {
public:
    struct Shape {
        SharedVector<Scalar> centre;
        Scalar radius;
        Scalar power = 2;
        bool nonnegative = false;  ///< Needs the centre 0.
    };

    RadialSearch(Shape shape, Kernels kernels, Space space)
        : shape_(std::move(shape)),
          kernels_(std::move(kernels)),
          space_(std::move(space)),
          offsets_(VectorX<Scalar>::Zero(shape_.centre->size())) {}

    Outcome solve(In<Scalar> target, Out<Scalar> y, Out<Scalar> image) {
        const auto overshoot = [&](Scalar multiplier) {
            place(multiplier, target, y);
            const Scalar share = shape_.radius / distance_from_centre(y);  // nearly linear in µ
            return std::abs(1 - share) <= summation_error<Scalar>(space_.total(y.size())) ? 0 : 1 - share;
        };
        const Scalar guess = std::exchange(multiplier_, 0);
        if (shape_.radius == 0) {
            y = *shape_.centre;
            image = VectorX<Scalar>::NullaryExpr(
                y.size(), [&](Index i) { return kernels_.kernel(i).slope(y[i] - kernels_.origin(i)); });
            return space_.all_finite(image) ? Outcome::found : Outcome::empty;
        }
        if (const Scalar at_zero = overshoot(0); at_zero > 0) {
            y = VectorX<Scalar>::NullaryExpr(y.size(),
                                             [&](Index i) { return std::max((*shape_.centre)[i], lowest(i)); });
            if (distance_from_centre(y) >= shape_.radius) {
                return Outcome::empty;
            }
            const Scalar natural = space_.max_norm(target) / signed_power(shape_.radius, shape_.power - 1);
            multiplier_ = decreasing_root(overshoot, at_zero, guess > 0 ? guess : natural);
        }
        for (Index i = 0; i < y.size(); ++i) {
            const auto kernel = kernels_.kernel(i);
            if (at_floor(i, target[i], multiplier_)) {
                image[i] = kernel.slope(-kernels_.origin(i));
            } else {
                image[i] = multiplier_ == 0
                               ? target[i]
                               : slope_at_balance(kernel, spring(i, multiplier_), target[i], offsets_[i]);
            }
        }
        return space_.all_finite(y) ? Outcome::found : Outcome::no_minimum;
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) const {
        for (Index i = 0; i < out.size(); ++i) {
            const bool plain = shape_.radius == 0 || multiplier_ == 0 || at_floor(i, target[i], multiplier_);
            out[i] = plain ? target[i] - image[i] : spring(i, multiplier_).pull(offsets_[i]);
        }
    }

private:
    using Kernel = decltype(std::declval<const Kernels&>().kernel(0));

    [[nodiscard]] Scalar lowest(Index i) const { return Kernel::positive ? kernels_.origin(i) : -infinity<Scalar>; }

    [[nodiscard]] Spring<Scalar> spring(Index i, Scalar multiplier) const {
        return {multiplier, (*shape_.centre)[i] - kernels_.origin(i), shape_.power};
    }

    /// Whether the bound y ≥ 0 holds the coordinate.
    [[nodiscard]] bool at_floor(Index i, Scalar target, Scalar multiplier) const {
        return shape_.nonnegative && lowest(i) < 0 &&
               target - (shape_.power == 1 ? multiplier : 0) <= kernels_.kernel(i).slope(-kernels_.origin(i));
    }

    void place(Scalar multiplier, In<Scalar> target, Out<Scalar> y) {
        for (Index i = 0; i < y.size(); ++i) {
            const auto kernel = kernels_.kernel(i);
            if (at_floor(i, target[i], multiplier)) {
                y[i] = 0;
                continue;
            }
            if (multiplier == 0 || shape_.power == 1) {
                offsets_[i] = kernel.inverse(target[i] - multiplier);
            } else {
                const Scalar guess = std::clamp(offsets_[i], spring(i, 0).centre - shape_.radius,
                                                spring(i, 0).centre + shape_.radius);
                offsets_[i] = balance(kernel, spring(i, multiplier), target[i], guess);
            }
            y[i] = std::max(kernels_.origin(i) + offsets_[i], shape_.nonnegative ? 0 : -infinity<Scalar>);
        }
    }

    [[nodiscard]] Scalar distance_from_centre(In<Scalar> y) const {
        const auto away = (y - *shape_.centre).array().abs();
        if (shape_.power == 2) {
            return space_.norm(away);
        }
        const Scalar unit = space_.max_norm(away);
        if (unit == 0 || std::isinf(unit)) {
            return unit;
        }
        const auto raise = [&](Scalar share) { return signed_power(share, shape_.power); };
        return unit * std::pow(space_.sum((away / unit).unaryExpr(raise)), 1 / shape_.power);
    }

    Shape shape_;
    Kernels kernels_;
    Space space_;
    VectorX<Scalar> offsets_;  // y less the origin of its kernel
    Scalar multiplier_ = 0;
};

}  // namespace kyfan::detail
