#pragma once

#include <kyfan/engine/driver.hpp>
#include <kyfan/engine/stage_list.hpp>

// The entries to the engine. They depend on the scalar type alone, and kyfan::compiled holds their bodies.

namespace kyfan::detail {

template <class Scalar>
Polymorphic<Driver<Scalar>> make_driver(const Problem<Scalar>& problem);

template <class Scalar>
Polymorphic<Iteration<Scalar>> staged_iteration(StageList<Scalar> list);

/// For `Problem::seek_proof`. It looks for rows that contradict each other, and then, if F is affine and has a
/// matrix, for a direction along which there is no solution.
template <class Scalar, bool IsSparse>
Proof<Scalar> seek_certificate(Problem<Scalar>& problem);

}  // namespace kyfan::detail

#ifndef KYFAN_COMPILED
#include <kyfan/engine/certificates.hpp>
#include <kyfan/engine/loop.hpp>
#include <kyfan/engine/plain_stages.hpp>
#include <kyfan/engine/staged_iteration.hpp>
#endif
