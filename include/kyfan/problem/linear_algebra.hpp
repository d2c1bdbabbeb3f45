#pragma once

#include <kyfan/problem/interfaces.hpp>

// The linear systems and the differences that a `Problem` can be given. kyfan::compiled holds their bodies.

namespace kyfan::detail {

template <class Scalar>
Polymorphic<LinearSystem<Scalar>> dense_system();
template <class Scalar>
Polymorphic<LinearSystem<Scalar>> sparse_system();

/// At one evaluation of F for each variable.
template <class Scalar>
Polymorphic<Jacobian<Scalar>> dense_differences(Index variables);
/// At one for each colour of the pattern. If that is null, it is found from F.
template <class Scalar>
Polymorphic<Jacobian<Scalar>> sparse_differences(const Eigen::SparseMatrix<double>* pattern);

}  // namespace kyfan::detail

#ifndef KYFAN_COMPILED
#include <kyfan/problem/dense_system.hpp>
#include <kyfan/problem/sparse_differences.hpp>
#include <kyfan/problem/sparse_system.hpp>
#endif
