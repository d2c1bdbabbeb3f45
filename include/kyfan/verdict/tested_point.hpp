#pragma once

#include <kyfan/core/types.hpp>

namespace kyfan::detail {

/// A point that is to be tested.
template <class Scalar>
struct TestedPoint {
    View<Scalar> x, field;
    View<Scalar> multipliers{nullptr, 0};  ///< Of the rows. If there are none, a projection finds them.
    Scalar displacement = 0;               ///< ‖x − Tx‖∞, in a method with a map.
};

/// What the driver knows about it.
struct Circumstances {
    bool is_promising = false;  ///< The method holds it to be the answer.
    bool is_idle = false;       ///< The residual has stopped falling.
    bool has_fallen = false;    ///< It has lost half its digits since the start, so what is left may be noise.
    bool is_final = false;      ///< The method can make it no more accurate.
};

}  // namespace kyfan::detail
