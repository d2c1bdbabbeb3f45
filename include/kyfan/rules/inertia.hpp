#pragma once

#include <algorithm>
#include <kyfan/rules/sequence.hpp>

namespace kyfan {

/// An inertia policy. `weight(k, ‖x_k − x_{k−1}‖)` is the θ_k of w = x_k + θ_k(x_k − x_{k−1}).
template <class T>
concept InertiaRule = requires(const T& rule, std::int64_t k, double move) {
    { rule.weight(k, move) } -> std::convertible_to<double>;
};

/// θ_k = θ.
struct ConstantInertia {
    double inertia = 0.1;  ///< θ.

    /// See `InertiaRule`.
    [[nodiscard]] double weight(std::int64_t /*k*/, double /*move*/) const { return inertia; }
};

/// θ_k = min(θ, ε_k/‖x_k − x_{k−1}‖), so that no extrapolation is longer than ε_k.
struct BoundedInertia {
    double inertia = 0.4;                                               ///< θ.
    Sequence reach = [](double k) { return 1 / ((k + 1) * (k + 1)); };  ///< ε_k, with a finite sum.

    /// See `InertiaRule`.
    [[nodiscard]] double weight(std::int64_t k, double move) const {
        return move > 0 ? std::min(inertia, reach(k) / move) : inertia;
    }

    void validate(const detail::Theorem& theorem) const {
        detail::require(std::isfinite(inertia), "BoundedInertia::inertia", inertia, "finite");
        detail::require_nonnegative("BoundedInertia::reach", reach(1));
        theorem.require(inertia >= 0 && inertia < 1, "BoundedInertia::inertia", inertia, "in [0, 1)");
        theorem.require_vanishing("BoundedInertia::reach", reach);
    }
};

/// x₀, the point before the start, for a method with inertia. Without it, x₀ = x₁.
class PreviousPoint {
public:
    /// x must have the dimension of C and lie in the domain of φ. It is copied.
    template <RealVector X>
    explicit PreviousPoint(const X& x) : x_("PreviousPoint", x) {}

    /// @privatesection
    [[nodiscard]] const detail::GivenPoint& point() const { return x_; }

private:
    detail::GivenPoint x_;
};

}  // namespace kyfan
