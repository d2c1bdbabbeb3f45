#pragma once

#include <cmath>
#include <kyfan/core/types.hpp>

namespace kyfan::detail {

/// The derivatives of several functions of one variable, by differences of fourth order within [lower, upper]. Each
/// function keeps the spacing that suits it, so neither its units nor a pole nearby need be known.
template <class Scalar>
class VectorDifferences {
    using Array = Eigen::Array<Scalar, Eigen::Dynamic, 1>;

public:
    /// `g(x)` returns a vector, which at x is `here`. The variable is thought to be no larger than `size`.
    static Array slopes(const auto& g, const Array& here, Scalar x, Scalar size, Scalar lower, Scalar upper) {
        Scalar length =
            power_of_two_near(std::min(std::pow(epsilon<Scalar>, Scalar(0.2)) / 2 * size, (upper - lower) / 16));
        Array best = Array::Constant(here.size(), lower < upper ? std::numeric_limits<Scalar>::quiet_NaN() : 0);
        Array errors = Array::Constant(here.size(), infinity<Scalar>);
        Eigen::Array<bool, Eigen::Dynamic, 1> settled = best == 0;
        for (int round = 0; round < most_rounds && !settled.all() && x + length != x;
             ++round, length /= shrinking) {
            const Estimate now = estimate(g, here, x, length, lower, upper);
            for (Index i = 0; i < here.size(); ++i) {
                // The error of the value is about the square of the doubt.
                const Scalar doubt = now.doubt[i];
                const Scalar error = doubt * std::min(Scalar(1), doubt / std::abs(now.value[i])) + now.rounding[i];
                if (!settled[i] && error < errors[i]) {
                    best[i] = now.value[i];
                    errors[i] = error;
                    settled[i] = error <= std::pow(epsilon<Scalar>, Scalar(0.7)) * std::abs(best[i]);
                } else if (std::isfinite(errors[i])) {
                    // Rounding has taken over, unless the spacing is still too wide to see the function at all.
                    settled[i] =
                        settled[i] || doubt <= rough * now.chord[i] || errors[i] <= rough * std::abs(best[i]);
                }
            }
        }
        return best;
    }

private:
    /// Together they reach variables that are 1e-15 of their supposed size.
    static constexpr int most_rounds = 18;
    static constexpr Scalar shrinking = 8;
    static constexpr Scalar rough = Scalar(1e-3);

    struct Estimate {
        Array value;
        Array doubt;     // the gap to a formula of second order
        Array chord;     // the steepest, which is not zero even where the derivative is
        Array rounding;  // of the values themselves
    };

    static Estimate estimate(const auto& g, const Array& here, Scalar x, Scalar length, Scalar lower,
                             Scalar upper) {
        const bool is_central = x - 2 * length >= lower && x + 2 * length <= upper;
        const Scalar h = is_central || upper - x >= x - lower ? length : -length;
        const auto rise = [&](Scalar steps) -> Array { return g(x + steps * h).array() - here; };
        const Array first = rise(1);
        const Array second = rise(2);
        const Array third = rise(is_central ? -1 : 3);
        const Array fourth = rise(is_central ? -2 : 4);
        Estimate found;
        if (is_central) {
            found.value = (8 * (first - third) - (second - fourth)) / (12 * h);
            found.doubt = (found.value - (first - third) / (2 * h)).abs();
        } else {
            found.value = (48 * first - 36 * second + 16 * third - 3 * fourth) / (12 * h);
            found.doubt = (found.value - (4 * first - second) / (2 * h)).abs();
        }
        found.chord = second.abs().max(fourth.abs()) / length;
        found.rounding = epsilon<Scalar> * (here.abs() / length + found.chord);
        return found;
    }
};

}  // namespace kyfan::detail
