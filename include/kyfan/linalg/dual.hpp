#pragma once

#include <cmath>
#include <compare>
#include <kyfan/core/types.hpp>
#include <numbers>

namespace kyfan::detail {

/// The derivatives of a number in a few variables.
template <class Scalar>
using FewTangents = Eigen::Array<Scalar, 8, 1, Eigen::DontAlign>;

/// The chain rule. A variable that is not seeded stays so at an infinite slope.
template <class Scalar>
FewTangents<Scalar> chained(const FewTangents<Scalar>& tangents, Scalar slope) {
    return (tangents == 0).select(tangents, slope * tangents);
}

/// A number with its derivatives, which are those or a link into a `Tape`. Eigen's AutoDiffScalar returns
/// expressions over its operands, so that a lambda as plain as `return x.sum() - y.sum();` reads freed memory. This
/// one returns values.
template <class Scalar, class Tangents = FewTangents<Scalar>>
struct Dual {
    Scalar value = 0;
    Tangents tangents = none();

    static Tangents none() {
        if constexpr (std::same_as<Tangents, FewTangents<Scalar>>) {
            return Tangents::Zero();
        } else {
            return {};
        }
    }

    Dual() = default;
    Dual(Scalar constant) : value(constant) {}  // NOLINT(google-explicit-constructor): constants mix freely
    Dual(Scalar number, const Tangents& slopes) : value(number), tangents(slopes) {}

    /// g(this), given the value and the slope of g.
    [[nodiscard]] Dual through(Scalar image, Scalar slope) const { return {image, chained(tangents, slope)}; }

    friend Dual operator+(const Dual& a) { return a; }
    friend Dual operator-(const Dual& a) { return {-a.value, -a.tangents}; }
    friend Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, a.tangents + b.tangents}; }
    friend Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, a.tangents - b.tangents}; }
    friend Dual operator*(const Dual& a, const Dual& b) {
        return {a.value * b.value, b.value * a.tangents + a.value * b.tangents};
    }
    friend Dual operator/(const Dual& a, const Dual& b) {
        return {a.value / b.value, (a.tangents - a.value / b.value * b.tangents) / b.value};
    }
    Dual& operator+=(const Dual& other) { return *this = *this + other; }
    Dual& operator-=(const Dual& other) { return *this = *this - other; }
    Dual& operator*=(const Dual& other) { return *this = *this * other; }
    Dual& operator/=(const Dual& other) { return *this = *this / other; }
    friend bool operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
    friend std::partial_ordering operator<=>(const Dual& a, const Dual& b) { return a.value <=> b.value; }

    friend Dual abs(const Dual& a) { return a.value < 0 ? -a : a; }
    friend Dual min(const Dual& a, const Dual& b) { return b < a ? b : a; }
    friend Dual max(const Dual& a, const Dual& b) { return a < b ? b : a; }
    friend Dual sqrt(const Dual& a) { return a.through(std::sqrt(a.value), 1 / (2 * std::sqrt(a.value))); }
    friend Dual cbrt(const Dual& a) {
        return a.through(std::cbrt(a.value), 1 / (3 * std::cbrt(a.value * a.value)));
    }
    friend Dual exp(const Dual& a) { return a.through(std::exp(a.value), std::exp(a.value)); }
    friend Dual expm1(const Dual& a) { return a.through(std::expm1(a.value), std::exp(a.value)); }
    friend Dual log(const Dual& a) { return a.through(std::log(a.value), 1 / a.value); }
    friend Dual log1p(const Dual& a) { return a.through(std::log1p(a.value), 1 / (1 + a.value)); }
    friend Dual pow(const Dual& a, const Dual& b) {
        const Scalar power = std::pow(a.value, b.value);
        return a.through(power, b.value == 0 ? 0 : b.value * std::pow(a.value, b.value - 1)) +
               b.through(0, power == 0 ? 0 : power * std::log(a.value));
    }
    friend Dual sin(const Dual& a) { return a.through(std::sin(a.value), std::cos(a.value)); }
    friend Dual cos(const Dual& a) { return a.through(std::cos(a.value), -std::sin(a.value)); }
    friend Dual tan(const Dual& a) { return sin(a) / cos(a); }
    friend Dual asin(const Dual& a) { return a.through(std::asin(a.value), 1 / std::sqrt(1 - a.value * a.value)); }
    friend Dual acos(const Dual& a) { return a.through(std::acos(a.value), -1 / std::sqrt(1 - a.value * a.value)); }
    friend Dual atan(const Dual& a) { return a.through(std::atan(a.value), 1 / (1 + a.value * a.value)); }
    friend Dual sinh(const Dual& a) { return a.through(std::sinh(a.value), std::cosh(a.value)); }
    friend Dual cosh(const Dual& a) { return a.through(std::cosh(a.value), std::sinh(a.value)); }
    friend Dual erf(const Dual& a) {
        return a.through(std::erf(a.value), 2 * std::numbers::inv_sqrtpi_v<Scalar> * std::exp(-a.value * a.value));
    }
    friend Dual tanh(const Dual& a) {
        return a.through(std::tanh(a.value), 1 / (std::cosh(a.value) * std::cosh(a.value)));
    }
};

}  // namespace kyfan::detail

namespace Eigen {

template <class Scalar, class Tangents>
struct NumTraits<kyfan::detail::Dual<Scalar, Tangents>> : NumTraits<Scalar> {
    using Real = kyfan::detail::Dual<Scalar, Tangents>;
    using NonInteger = Real;
    using Nested = Real;
    using Literal = Scalar;
    enum { RequireInitialization = 1, ReadCost = 9, AddCost = 9, MulCost = 25 };
};

template <class Scalar, class Tangents, class Operation>
struct ScalarBinaryOpTraits<kyfan::detail::Dual<Scalar, Tangents>, Scalar, Operation> {
    using ReturnType = kyfan::detail::Dual<Scalar, Tangents>;
};

template <class Scalar, class Tangents, class Operation>
struct ScalarBinaryOpTraits<Scalar, kyfan::detail::Dual<Scalar, Tangents>, Operation> {
    using ReturnType = kyfan::detail::Dual<Scalar, Tangents>;
};

}  // namespace Eigen
