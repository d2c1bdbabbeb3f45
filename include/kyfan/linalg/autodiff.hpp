#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <kyfan/core/types.hpp>
#include <unsupported/Eigen/AutoDiff>

namespace kyfan {

/// Given in place of a derivative, asks for Eigen's automatic differentiation. The function must then accept
/// vectors of any scalar type, as a lambda with `auto` parameters does.
struct AutoDiff {};

namespace detail {

/// Derivatives are carried for this many variables at a time, on the stack.
inline constexpr int autodiff_width = 8;

template <class Vector>
using Tangents = Eigen::Matrix<typename Vector::Scalar, autodiff_width, 1>;
template <class Vector>
using DualVector = Eigen::Matrix<Eigen::AutoDiffScalar<Tangents<Vector>>, Vector::RowsAtCompileTime, 1>;

/// Calls `visit(dual, first, count)` with x seeded for the variables first, …, first + count − 1, until all
/// have had their turn.
template <class Vector, class Visit>
void for_each_seeding(const Vector& x, Visit&& visit) {
    DualVector<Vector> dual = x.template cast<typename DualVector<Vector>::Scalar>();
    for (Index first = 0; first < x.size(); first += autodiff_width) {
        const Index count = std::min<Index>(autodiff_width, x.size() - first);
        for (Index k = 0; k < count; ++k) {
            dual[first + k].derivatives()[k] = 1;
        }
        visit(std::as_const(dual), first, count);
        for (Index k = 0; k < count; ++k) {
            dual[first + k].derivatives()[k] = 0;
        }
    }
}

}  // namespace detail
}  // namespace kyfan
