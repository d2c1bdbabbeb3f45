#pragma once

#include <kyfan/accelerate/guard.hpp>
#include <kyfan/linalg/probe.hpp>

namespace kyfan::detail {

/// Finds units U, one for each variable of a box or each block of a product, in which the rows of U·F′·U have about
/// length one: Ruiz's iteration, with the rows measured by a few probes instead of read. Scaling both sides keeps F
/// monotone.
template <class Problem>
class Equilibration {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    void reserve(const Problem& problem) {
        if (problem.dimension() <= 1'000'000) {  // beyond that, memory counts for more than a late allocation
            units_ = rows_ = problem.zero();
        }
    }

    /// Rescales the guard if the variables differ by far more than the noise of the measurement. `probe` is
    /// overwritten.
    void apply(Problem& problem, Guard<Problem>& guard, Point& probe) {
        units_ = guard.steps().cwiseSqrt();
        for (int round = 0; round < most_rounds; ++round) {
            if (!measure_rows(problem, guard.point(), round, probe)) {
                return;
            }
            rows_ = (rows_.array() > 0).select((units_.array() * rows_.array()).rsqrt(), Scalar(1));
            units_.array() *= rows_.array();
            if (round + 1 >= least_rounds && spread(problem, rows_) < noise_spread) {
                break;
            }
        }
        if (const auto change = units_.cwiseQuotient(guard.units());
            problem.space().all_finite(change) && spread(problem, change) > noise_spread) {
            guard.rescale(units_, 0.5);
        }
    }

private:
    /// Each round halves the logarithm of the spread.
    static constexpr int least_rounds = 4;
    static constexpr int most_rounds = 12;
    static constexpr int probes = 4;
    static constexpr Scalar noise_spread = 16;
    /// A probe is at least this many times the rounding of the largest variable.
    static constexpr Scalar least_visible = 4096;
    /// Where F has no slope, a step may carry a variable this many times the size of x.
    static constexpr Scalar longest_stride = 16;

    static Scalar spread(const Problem& problem, const auto& factors) {
        return problem.space().max(factors) * problem.space().max(factors.cwiseInverse());
    }

    /// Gives each block its largest entry.
    static void level_blocks(const Problem& problem, Vector& values) {
        for (const UnitBlock& block : problem.blocks()) {
            auto part = values.segment(block.start, block.size);
            part.setConstant(block.size > 0 ? part.maxCoeff() : 0);
        }
    }

    /// Leaves in `rows_` the lengths of the rows of F′·U. False if they cannot be measured.
    bool measure_rows(Problem& problem, Point& at, int round, Point& probe) {
        const auto& space = problem.space();
        const Vector& field = problem.field(at);
        rows_ = at.x().cwiseAbs().cwiseQuotient(units_);
        level_blocks(problem, rows_);
        const Scalar largest = space.max(rows_);
        if (!(largest > 0)) {
            return false;
        }
        const Scalar smallest = -space.max((rows_.array() > 0).select(-rows_, -largest));
        const Scalar length =
            std::max(probe_length<Scalar>() * smallest, least_visible * problem.gradient_noise() * largest);
        rows_ = field.cwiseAbs() / (longest_stride * largest);
        for (int draw = probes * round; draw < probes * (round + 1); ++draw) {
            probe.move([&](Vector& x, Vector& /*image*/) {
                x = length * units_.cwiseProduct(probe_direction<Scalar>(x.size(), draw));
                problem.box() != nullptr ? move_within(*problem.box(), at.x(), x) : void(x += at.x());
            });
            if ((problem.box() == nullptr && !problem.mirror(probe.x(), probe)) || !problem.defined(probe)) {
                return false;
            }
            rows_ = rows_.cwiseMax((probe.field() - field).cwiseAbs() / length);
        }
        level_blocks(problem, rows_);
        return true;
    }

    Vector units_{}, rows_{};
};

}  // namespace kyfan::detail
