#pragma once

#include <kyfan/stages/forward_step.hpp>

namespace kyfan::detail {

/// Gives each block of C its largest entry.
template <class Scalar>
void level_blocks(const Problem<Scalar>& problem, VectorX<Scalar>& values) {
    for (const UnitBlock& block : problem.blocks) {
        auto part = values.segment(block.start, block.size);
        part.setConstant(block.size > 0 ? part.maxCoeff() : 0);
    }
}

/// Leaves in `rows` the lengths of the rows of F′·diag(units), by a few probes. False if they cannot be measured.
template <class Scalar>
bool measure_rows(Problem<Scalar>& problem, const FieldPoint<Scalar>& at, const VectorX<Scalar>& units, int round,
                  FieldPoint<Scalar>& probe, VectorX<Scalar>& rows) {
    constexpr int probes = 4;
    // A probe is at least this many times the rounding of the largest variable.
    constexpr Scalar least_visible = 4096;
    // Where F has no slope, a step may carry a variable this many times the size of x.
    constexpr Scalar longest_stride = 16;

    rows = at.x.cwiseAbs().cwiseQuotient(units);
    level_blocks(problem, rows);
    const Scalar largest = problem.space.max(rows);
    if (!(largest > 0)) {
        return false;
    }
    const Scalar smallest = -problem.space.max((rows.array() > 0).select(-rows, -largest));
    const Scalar length =
        std::max(std::cbrt(problem.precision) * smallest, least_visible * problem.noise * largest);
    rows = at.field.cwiseAbs() / (longest_stride * largest);
    for (int draw = probes * round; draw < probes * (round + 1); ++draw) {
        probe.x = length * units.cwiseProduct(probe_direction<Scalar>(units.size(), draw));
        problem.is_box() ? move_within(*problem.form, at.x, probe.x) : void(probe.x += at.x);
        if (!probe.move(problem, probe.x)) {
            return false;
        }
        rows = rows.cwiseMax((probe.field - at.field).cwiseAbs() / length);
    }
    level_blocks(problem, rows);
    return true;
}

/// Finds units U, one for each variable of a box or each block of a product, in which the rows of U·F′·U have about
/// length one: Ruiz's iteration, with the rows measured instead of read. Scaling both sides keeps F monotone.
///
/// The problem gets them, and a step to suit, if they differ from its own by far more than the noise of the
/// measurement. Says whether it has. The last three arguments are workspace.
template <class Scalar>
bool equilibrate(Problem<Scalar>& problem, const FieldPoint<Scalar>& at, FieldPoint<Scalar>& probe,
                 VectorX<Scalar>& units, VectorX<Scalar>& rows) {
    // Each round halves the logarithm of the spread.
    constexpr int least_rounds = 4;
    constexpr int most_rounds = 12;
    constexpr Scalar noise_spread = 16;
    const auto spread = [&](const VectorX<Scalar>& factors) {
        return problem.space.max(factors) * problem.space.max(factors.cwiseInverse());
    };

    if (problem.blocks.size() == 1) {
        return false;
    }
    units = steps_of(problem).cwiseSqrt();
    for (int round = 0; round < most_rounds; ++round) {
        if (!measure_rows(problem, at, units, round, probe, rows)) {
            return false;
        }
        rows = (rows.array() > 0).select((units.array() * rows.array()).rsqrt(), Scalar(1));
        units.array() *= rows.array();
        if (round + 1 >= least_rounds && spread(rows) < noise_spread) {
            break;
        }
    }
    rows = units.cwiseQuotient(problem.units);
    if (!problem.space.all_finite(rows) || spread(rows) <= noise_spread) {
        return false;
    }
    problem.units = units;
    problem.step = Scalar(0.5);
    return true;
}

}  // namespace kyfan::detail
