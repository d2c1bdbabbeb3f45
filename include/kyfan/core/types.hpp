#pragma once

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "kyfan cannot detect NaN or use infinite bounds under -ffast-math: add -fno-finite-math-only after it"
#endif

#include <Eigen/Core>
#include <cmath>
#include <concepts>
#include <kyfan/core/version.hpp>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

namespace kyfan {

/// The signed type of sizes and of positions, which count from 0.
using Index = Eigen::Index;

/// A dense Eigen column of float, double or long double, or an expression of one.
template <class T>
concept RealVector = requires(const T& vector) {
    requires std::floating_point<typename T::Scalar>;
    requires T::ColsAtCompileTime == 1 || T::ColsAtCompileTime == Eigen::Dynamic;
    vector.matrix();
};

namespace detail {

template <class Scalar>
using VectorX = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
template <class Scalar>
using MatrixX = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// Views of any contiguous vector or segment, so that a kernel is compiled once per scalar type.
template <class Scalar>
using In = const Eigen::Ref<const VectorX<Scalar>>&;
template <class Scalar>
using Out = Eigen::Ref<VectorX<Scalar>>;

/// The column type that stores the value of an expression.
template <class Expression>
using PlainVector = Eigen::Matrix<typename Expression::Scalar, Expression::RowsAtCompileTime, 1>;

/// Integers given where real numbers are meant count as double.
template <class Number>
using Real = std::conditional_t<std::floating_point<Number>, Number, double>;

/// Long sums and normal equations are never carried out in float.
template <class... Scalars>
using AtLeastDouble = std::common_type_t<double, Scalars...>;

template <class Scalar>
inline constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();
template <class Scalar>
inline constexpr Scalar infinity = std::numeric_limits<Scalar>::infinity();
template <class Scalar>
inline constexpr Scalar tiniest = std::numeric_limits<Scalar>::min();
/// Files and other solvers write 1e20 for an absent bound. One of this size or more gives the problem no scale.
template <class Scalar>
inline constexpr Scalar stand_in_for_infinity = Scalar(1e19);

/// Up to this size, the workspace of a Newton step is taken at the start, so that no iteration allocates.
inline constexpr Index largest_preallocated = 100;

/// The relative error to expect in a sum of this many terms.
template <class Scalar>
Scalar summation_error(Index terms) {
    return (2 + std::sqrt(static_cast<Scalar>(terms)) / 8) * epsilon<Scalar>;
}

/// A unit for a magnitude that divides without rounding; 1 for zero.
template <class Scalar>
Scalar power_of_two_near(Scalar magnitude) {
    return magnitude > 0 ? std::ldexp(Scalar(1), std::ilogb(magnitude)) : 1;
}

/// Parts never change, so their copies share one vector.
template <class Scalar>
using SharedVector = std::shared_ptr<const VectorX<Scalar>>;

template <class Scalar, class Expression>
SharedVector<Scalar> share(const Expression& values) {
    return std::make_shared<const VectorX<Scalar>>(values.template cast<Scalar>());
}

/// A set serves a solve in any scalar type, and is copied only if that type is not its own.
template <class Target, class Source>
SharedVector<Target> converted(const SharedVector<Source>& values) {
    if constexpr (std::same_as<Target, Source>) {
        return values;
    } else {
        return share<Target>(*values);
    }
}

/// Stands in for a part that does not apply, and takes whatever that part would be made from.
struct Nothing {
    Nothing() = default;
    explicit Nothing(const auto& /*first*/, const auto&... /*others*/) {}
};

template <bool Wanted, class Part>
using Maybe = std::conditional_t<Wanted, Part, Nothing>;

}  // namespace detail
}  // namespace kyfan
