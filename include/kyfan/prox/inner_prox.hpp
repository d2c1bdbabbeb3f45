#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/errors.hpp>

namespace kyfan::detail {

/// The prox of a smooth convex h that is not linear: minimises λh(y) + φ(y) − ⟨target, y⟩ over a set, given
/// only the set's mirror and ∇h. It takes Bregman gradient steps, with the curvature of h relative to φ
/// read from the last move (Barzilai–Borwein) and carried over to the next call, whatever its λ.
///
/// Each iterate is the exact answer for a target that is off by a known vector. The objective is as
/// strongly convex as φ, so under SED the length of that vector bounds the error in y.
template <class Vector>
class InnerProx {
    using Scalar = typename Vector::Scalar;

public:
    explicit InnerProx(Index size) : y_(Vector::Zero(size)), image_(y_), slope_(y_), next_slope_(y_), blend_(y_) {}

    /// Starts at (start, start_image), where ∇h is `start_slope`, and leaves the answer in (y, image).
    /// `mirror(t, y, image)` and `gradient(y, out)` return false where they do not exist; so does this.
    /// `gradient_noise` is the relative error of ∇h.
    template <class Space, class Mirror, class Gradient>
    bool solve(const Space& space, Mirror&& mirror, Gradient&& gradient, Scalar gradient_noise, Scalar step,
               const Vector& target, const Vector& start, const Vector& start_image, const Vector& start_slope,
               Vector& y, Vector& image) {
        y_ = start;
        image_ = start_image;
        slope_ = start_slope;
        Scalar credit = 0;  // how far the objective lies below a running mean of its past values
        Scalar least_error = infinity<Scalar>;
        for (int iteration = 0, idle = 0; iteration < limit; ++iteration) {
            weight_ = step * curvature_;
            blend_ = image_ + (target - step * slope_ - image_) / (1 + weight_);
            if (!mirror(blend_, y, image) || !gradient(y, next_slope_)) {
                curvature_ = (4 * weight_ + 1) / step;
                if (weight_ > 1 / epsilon<Scalar>) {
                    curvature_ = 0;
                    return false;
                }
                continue;
            }
            const Scalar error = space.max_norm(step * (next_slope_ - slope_) - weight_ * (image - image_));
            const Scalar size = (1 + weight_) * space.max_norm(image) + step * space.max_norm(next_slope_);
            idle = error < least_error ? 0 : idle + 1;
            least_error = std::min(least_error, error);
            // The move shrinks with the outer residual, and the tolerance with it.
            if (error <= accuracy * space.max_norm(image - target) + 2 * epsilon<Scalar> * size ||
                (idle >= 3 && error <= 64 * gradient_noise * (size + 1 + weight_))) {
                return true;
            }
            const auto move = (y - y_).array();
            const auto [bend, stretch] =
                space.sums((next_slope_ - slope_).array() * move, (image - image_).array() * move);
            const Scalar descent = (weight_ + Scalar(0.5)) * stretch - step * bend / 2;
            if (credit + descent < 0) {
                curvature_ = std::max(2 * curvature_, std::min(bend / stretch, 64 * (weight_ + 1) / step));
                continue;
            }
            credit = Scalar(0.9) * (credit + descent);
            curvature_ = stretch > 0 ? std::max(bend / stretch, Scalar(0)) : 0;
            y_ = y;
            image_ = image;
            slope_.swap(next_slope_);
        }
        throw Breakdown(Status::stalled,
                        "An inner problem did not converge: check that f(x,·) is convex and smooth and that its "
                        "gradient is right, or take a shorter step.");
    }

    /// The normal to the set at the answer is this multiple of the normal of the last mirror step.
    [[nodiscard]] Scalar normal_factor() const { return 1 + weight_; }

private:
    static constexpr int limit = 50'000;
    static constexpr Scalar accuracy = Scalar(1e-11);

    Vector y_, image_, slope_, next_slope_, blend_;
    Scalar curvature_ = 0;
    Scalar weight_ = 0;
};

}  // namespace kyfan::detail
