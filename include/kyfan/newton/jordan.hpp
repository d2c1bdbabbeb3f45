#pragma once

#include <cmath>
#include <kyfan/core/types.hpp>
#include <numeric>
#include <span>

// The Jordan algebra of the cone u₀ ≥ ‖u₁‖, in which u∘v = (uᵀv, u₀v₁ + v₀u₁) and the unit is (1, 0). The
// eigenvalues of u are u₀ ± ‖u₁‖. Most cones are tiny, so these are plain loops.

namespace kyfan::detail::jordan {

/// u₁ᵀv₁.
template <class Scalar>
Scalar rim_dot(std::span<Scalar> u, std::span<Scalar> v) {
    return std::inner_product(u.begin() + 1, u.end(), v.begin() + 1, Scalar(0));
}

template <class Scalar>
Scalar dot(std::span<Scalar> u, std::span<Scalar> v) {
    return u[0] * v[0] + rim_dot(u, v);
}

/// The product of the eigenvalues.
template <class Scalar>
Scalar determinant(std::span<Scalar> u) {
    const Scalar reach = std::sqrt(rim_dot(u, u));
    return (u[0] - reach) * (u[0] + reach);
}

/// Replaces v by the solution of u∘z = v, given the determinant of u.
template <class Scalar>
void divide(std::span<Scalar> v, std::span<Scalar> u, Scalar determinant) {
    v[0] = (u[0] * v[0] - rim_dot(u, v)) / determinant;
    for (std::size_t i = 1; i < v.size(); ++i) {
        v[i] = (v[i] - v[0] * u[i]) / u[0];
    }
}

/// Replaces v by `factor` times its image under the hyperbolic rotation that takes the unit to w, or under the
/// inverse if `sense` is −1. The determinant of w must be 1.
template <class Scalar>
void rotate(std::span<Scalar> v, std::span<Scalar> w, Scalar sense, Scalar factor) {
    const Scalar along = sense * rim_dot(w, v);
    const Scalar shift = sense * (v[0] + along / (1 + w[0]));
    v[0] = factor * (w[0] * v[0] + along);
    for (std::size_t i = 1; i < v.size(); ++i) {
        v[i] = factor * (v[i] + shift * w[i]);
    }
}

/// The reciprocal of the step at which u + step·v leaves the cone; not positive if it never does.
template <class Scalar>
Scalar fall(std::span<Scalar> u, Scalar determinant, std::span<Scalar> v) {
    const Scalar root = std::sqrt(determinant);
    const Scalar height = (u[0] * v[0] - rim_dot(u, v)) / root;
    const Scalar shift = (height + v[0]) / (u[0] + root);
    Scalar squares = 0;
    for (std::size_t i = 1; i < v.size(); ++i) {
        squares += (v[i] - shift * u[i]) * (v[i] - shift * u[i]);
    }
    return (std::sqrt(squares) - height) / root;
}

}  // namespace kyfan::detail::jordan
