#pragma once

#include <cmath>
#include <cstdint>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

/// The relative length of a move that measures a slope: far above rounding, far below curvature.
template <class Scalar>
Scalar probe_length() {
    return std::cbrt(epsilon<Scalar>);
}

/// A direction with entries of size ½ to 1 that favours no structure, the same on every run.
template <class Scalar>
auto probe_direction(Index size, int draw) {
    return VectorX<Scalar>::NullaryExpr(size, [draw](Index i) {
        std::uint64_t bits = (static_cast<std::uint64_t>(i) + 1) * 0x9E3779B97F4A7C15U +
                             static_cast<std::uint64_t>(draw) * 0xD1B54A32D192ED03U;
        bits = (bits ^ (bits >> 31U)) * 0xBF58476D1CE4E5B9U;
        bits = (bits ^ (bits >> 29U)) * 0x94D049BB133111EBU;
        const Scalar magnitude = static_cast<Scalar>(1024 + ((bits >> 40U) & 1023U)) / 2048;
        return (bits >> 63U) != 0 ? magnitude : -magnitude;
    });
}

/// Turns a move from x into the point it reaches, reversing the entries that would leave the bounds.
template <class Vector, class Bounds>
void move_within(const Bounds& bounds, const Vector& x, Vector& move) {
    for (Index i = 0; i < x.size(); ++i) {
        const auto lower = bounds.lower()[i];
        const auto upper = bounds.upper()[i];
        const auto ahead = x[i] + move[i];
        move[i] = std::min(std::max(ahead < lower || ahead > upper ? x[i] - move[i] : ahead, lower), upper);
    }
}

}  // namespace kyfan::detail
