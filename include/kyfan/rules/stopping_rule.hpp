#pragma once

#include <kyfan/core/errors.hpp>
#include <kyfan/core/progress.hpp>

namespace kyfan {

/// An observer that stops as the papers do, on a small move. A collapsed step gives a small move too, so the
/// solve ends with `stopped` unless the residual also passes.
class StoppingRule {
public:
    /// The length that is held against the tolerance.
    enum class Measure {
        move,           ///< ‖x_{k+1} − x_k‖.
        relative_move,  ///< ‖x_{k+1} − x_k‖/(‖x_k‖ + 1).
        prediction      ///< `Progress::prediction`.
    };

    /// Spares the driver the residual of every iterate, so that the counts are the method's own.
    static constexpr bool reads_residual = false;

    /// The tolerance must be finite and at least 0.
    StoppingRule(Measure measure, double tolerance) : measure_(measure), tolerance_(tolerance) {
        detail::require_nonnegative("StoppingRule: tolerance", tolerance);
    }

    /// `Action::stop` once the measure is at most the tolerance.
    template <class Vector>
    Action operator()(const Progress<Vector>& now) const {
        const double length = measure_ == Measure::prediction ? now.prediction : now.move;
        return length <= tolerance_ * (measure_ == Measure::relative_move ? now.previous_norm + 1 : 1)
                   ? Action::stop
                   : Action::proceed;
    }

private:
    Measure measure_;
    double tolerance_;
};

}  // namespace kyfan
