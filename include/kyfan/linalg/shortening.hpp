#pragma once

#include <algorithm>
#include <kyfan/core/errors.hpp>

namespace kyfan::detail {

/// Halves the step until `attempt(step)` succeeds: a mirror step may not exist, and F may not be finite
/// where it leads.
template <class Scalar, class Attempt>
void shorten_until(Scalar& step, Attempt&& attempt) {
    for (int halvings = 0; !attempt(step); ++halvings) {
        step = std::min(step, std::numeric_limits<Scalar>::max()) / (halvings < 8 ? 2 : 1024);
        if (!(step >= tiniest<double>)) {
            throw Breakdown(Status::non_finite);
        }
    }
}

}  // namespace kyfan::detail
