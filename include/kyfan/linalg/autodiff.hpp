#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <kyfan/core/types.hpp>
#include <kyfan/linalg/dual.hpp>

namespace kyfan {

/// Given in place of a derivative, asks for automatic differentiation. The function must then accept
/// vectors of any scalar type, as a lambda with `auto` parameters does.
struct AutoDiff {};

namespace detail {

template <class Vector>
using DualVector = Eigen::Matrix<Dual<typename Vector::Scalar>, Vector::RowsAtCompileTime, 1>;

/// Calls `visit(dual, first, count)` with x seeded for the variables first, …, first + count − 1, until all
/// have had their turn.
template <class Vector, class Visit>
void for_each_seeding(const Vector& x, Visit&& visit) {
    constexpr Index width = FewTangents<typename Vector::Scalar>::SizeAtCompileTime;
    DualVector<Vector> dual = x.template cast<typename DualVector<Vector>::Scalar>();
    for (Index first = 0; first < x.size(); first += width) {
        const Index count = std::min<Index>(width, x.size() - first);
        for (Index k = 0; k < count; ++k) {
            dual[first + k].tangents[k] = 1;
        }
        visit(std::as_const(dual), first, count);
        for (Index k = 0; k < count; ++k) {
            dual[first + k].tangents[k] = 0;
        }
    }
}

}  // namespace detail
}  // namespace kyfan
