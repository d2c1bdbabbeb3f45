#pragma once

#include <kyfan/accelerate/guard.hpp>
#include <kyfan/linalg/probe.hpp>

namespace kyfan::detail {

/// Finds units U for the variables of a box in which the rows of U·F′·U have about length one: Ruiz's
/// iteration, with the rows measured by a few probes instead of read. Scaling both sides keeps F monotone.
template <class Problem>
class Equilibration {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;

public:
    void reserve(const Problem& problem) {
        if (problem.dimension() <= 1'000'000) {  // beyond that, memory counts for more than a late allocation
            units_ = rows_ = probe_ = value_ = problem.zero();
        }
    }

    /// Rescales the guard if the variables differ by far more than the noise of the measurement.
    void apply(Problem& problem, Guard<Problem>& guard) {
        const auto& space = problem.space();
        const Vector& x = guard.point().x();
        const Vector& field = problem.field(guard.point());
        units_ = guard.steps().cwiseSqrt();
        for (int round = 0; round < rounds; ++round) {
            const Scalar length = probe_length<Scalar>() / space.max(units_.array() / x.array().abs().max(1));
            rows_.setZero(x.size());
            value_.resize(x.size());
            for (int draw = 0; draw < probes; ++draw) {
                probe_ = length * units_.cwiseProduct(probe_direction<Scalar>(x.size(), probes * round + draw));
                move_within(*problem.box(), x, probe_);
                if (!problem.evaluate(probe_, value_)) {
                    return;
                }
                rows_ = rows_.cwiseMax((value_ - field).cwiseAbs());
            }
            for (Index i = 0; i < x.size(); ++i) {
                const bool visible = rows_[i] > 64 * epsilon<Scalar> * std::abs(field[i]);
                units_[i] = visible ? std::sqrt(length * units_[i] / rows_[i]) : units_[i];
            }
        }
        const auto change = units_.cwiseQuotient(guard.units());
        if (space.all_finite(change) && space.max(change) * space.max(change.cwiseInverse()) > 16) {
            guard.rescale(units_, 0.5);
        }
    }

private:
    static constexpr int rounds = 4;
    static constexpr int probes = 4;

    Vector units_{}, rows_{}, probe_{}, value_{};
};

}  // namespace kyfan::detail
