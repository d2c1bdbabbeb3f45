#pragma once

#include <kyfan/bregman/separable.hpp>
#include <kyfan/linalg/scalar_prox.hpp>

namespace kyfan {
namespace detail {

struct PowerKernel {
    static constexpr bool positive = false;
    double exponent;

    template <class Scalar>
    [[nodiscard]] Scalar value(Scalar x) const {
        const auto p = static_cast<Scalar>(exponent);
        return std::pow(std::abs(x), p) / p;
    }

    template <class Scalar>
    [[nodiscard]] Scalar slope(Scalar x) const {
        return signed_power(x, static_cast<Scalar>(exponent) - 1);
    }

    template <class Scalar>
    [[nodiscard]] Scalar inverse(Scalar slope) const {
        return signed_power(slope, 1 / (static_cast<Scalar>(exponent) - 1));
    }

    template <class Scalar>
    [[nodiscard]] Scalar response(Scalar x) const {
        const auto p = static_cast<Scalar>(exponent);
        return signed_power(std::abs(x), 2 - p) / (p - 1);
    }

    template <class Scalar>
    [[nodiscard]] Scalar divergence(Scalar x, Scalar y, Scalar x_slope, Scalar y_slope) const {
        const auto p = static_cast<Scalar>(exponent);
        if (!(std::abs(x - y) < std::abs(y) / 2)) {
            return (x * x_slope - y * y_slope) / p - y_slope * (x - y);
        }
        const Scalar r = (x - y) / y;
        const Scalar power = p * std::log1p(r);
        return y * y_slope * (log_remainder(std::expm1(power), std::exp(power)) / p - log_remainder(r, x / y));
    }
};

}  // namespace detail

/// φ = Σ|x|ᵖ/p for p > 1, the geometry of ℓp.
class Lp : public detail::Separable<Lp> {
public:
    /// p must be finite and above 1.
    explicit Lp(double p) : p_(p) { detail::require(p > 1 && std::isfinite(p), "Lp: p", p, "finite and above 1"); }

    [[nodiscard]] detail::PowerKernel kernel(Index /*coordinate*/) const { return {p_}; }

private:
    double p_;
};

}  // namespace kyfan
