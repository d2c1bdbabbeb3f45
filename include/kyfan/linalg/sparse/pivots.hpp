#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/types.hpp>

namespace kyfan::detail::sparse {

/// Dynamic regularisation of an equilibrated quasi-definite matrix: the pivot to use in place of the one computed.
/// It has the sign of the matrix's own diagonal entry, or keeps its own where that entry is zero.
template <class Scalar>
Scalar regularised_pivot(Scalar pivot, Scalar diagonal) {
    // Sums of terms of order one leave rounding errors up to about this size.
    constexpr Scalar noise = 512 * epsilon<Scalar>;
    const bool negative = diagonal < 0 || (diagonal == 0 && pivot < 0);
    if (!((negative ? -pivot : pivot) < noise)) {
        return pivot;
    }
    // The root of the noise balances the change to the matrix against the growth of the factor. A larger pivot of
    // the wrong sign shows how large the rounding errors are, and a smaller one would magnify them.
    const Scalar magnitude = std::max(std::abs(pivot), std::sqrt(noise));
    return negative ? -magnitude : magnitude;
}

}  // namespace kyfan::detail::sparse
