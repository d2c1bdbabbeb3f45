#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

/// Where on a cone the nearest point to some target lies.
enum class Face : signed char { inside, surface, apex };

/// The constraint ‖rim − center‖ ≤ slope·axis + radius on a run of variables. A second-order cone has a slope, and
/// its first variable is the axis. A ball has a radius and a center instead, and is all rim.
template <class Scalar>
struct Cone {
    Index start;
    Index end;
    Scalar slope = 0;
    Scalar radius = 0;
    VectorX<Scalar> center{};

    /// The nearest point to a target.
    struct Foot {
        Face face;
        Scalar reach;  ///< ‖rim − center‖ of the target.
        Scalar kept;   ///< The share of that which the nearest point keeps.
        Scalar axis;
    };

    [[nodiscard]] bool is_ball() const { return slope == 0; }
    [[nodiscard]] Index size() const { return end - start; }
    /// The first variable of the rim.
    [[nodiscard]] Index rim() const { return is_ball() ? start : start + 1; }
    [[nodiscard]] Scalar center_of(Index j) const { return is_ball() ? center[j - start] : 0; }
    [[nodiscard]] auto of(auto& vector) const { return vector.segment(start, size()); }

    /// `target(j)` is entry j.
    [[nodiscard]] Foot foot(const auto& target) const {
        const Scalar reach = length(rim(), [&](Index j) { return target(j) - center_of(j); });
        const Scalar height = is_ball() ? 0 : target(start);
        if (reach <= slope * height + radius) {
            return {Face::inside, reach, 1, height};
        }
        const Scalar axis = (height + slope * reach) / (1 + slope * slope);
        if (axis <= 0 && !is_ball()) {
            return {Face::apex, reach, 0, 0};
        }
        return {Face::surface, reach, (slope * axis + radius) / reach, axis};
    }

    /// Entry j of the nearest point, given that of the target.
    [[nodiscard]] Scalar nearest(const Foot& foot, Index j, Scalar target) const {
        return j < rim() ? foot.axis : center_of(j) + foot.kept * (target - center_of(j));
    }

    void project(VectorX<Scalar>& x) const {
        const Foot found = foot(x);
        for (Index j = start; j < end && found.face != Face::inside; ++j) {
            x[j] = nearest(found, j, x[j]);
        }
    }

    /// ‖x − P(x − step·g)‖. On the surface it is put together from parts that do not round away the smaller of x
    /// and step·g, and leaves out what rounding alone would cause.
    [[nodiscard]] Scalar residual(const VectorX<Scalar>& x, const auto& g, Scalar step) const {
        const auto offset = [&](Index j) { return x[j] - center_of(j); };
        const auto move = [&](Index j) { return step * g(j); };
        const Foot found = foot([&](Index j) { return x[j] - move(j); });
        if (found.face != Face::surface) {
            return found.face == Face::inside ? length(start, move) : length(start, offset);
        }
        const auto outward = [&](Index j) { return (offset(j) - move(j)) / found.reach; };
        Scalar reach = 0;
        Scalar pull = 0;
        for (Index j = rim(); j < end; ++j) {
            reach += outward(j) * offset(j);
            pull += outward(j) * move(j);
        }
        const Scalar height = is_ball() ? 0 : x[start];
        const Scalar lift = is_ball() ? 0 : move(start);
        const Scalar size = length(start, x);
        const Scalar strength = length(start, move);
        const auto beyond = [](Scalar part, Scalar whole) {
            return std::max(std::abs(part) - 8 * epsilon<Scalar> * whole, Scalar(0));  // a NaN stays
        };
        const Scalar normal = std::max(beyond(reach - slope * height - radius, size + radius), pull - slope * lift);
        const Scalar along_ray = is_ball() ? 0 : beyond(lift + slope * pull, strength);
        const Scalar around =
            strength < size ? beyond(length(rim(), [&](Index j) { return move(j) - pull * outward(j); }), strength)
                            : beyond(length(rim(), [&](Index j) { return offset(j) - reach * outward(j); }), size);
        return std::sqrt((normal * normal + along_ray * along_ray) / (1 + slope * slope) + around * around);
    }

private:
    /// Of the entries from `first` on.
    [[nodiscard]] Scalar length(Index first, const auto& entry) const {
        Scalar squares = 0;
        for (Index j = first; j < end; ++j) {
            squares += entry(j) * entry(j);
        }
        return std::sqrt(squares);
    }
};

}  // namespace kyfan::detail
