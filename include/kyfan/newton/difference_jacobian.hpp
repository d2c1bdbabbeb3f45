#pragma once

#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// The length of the move in a variable, from its value, its unit if that is known, and the size of x.
template <class Scalar>
Scalar difference_length(Scalar x, Scalar unit, Scalar size, Scalar precision) {
    unit = unit > 0 ? std::min(unit, std::max(size, Scalar(1))) : (size > 0 ? std::min(size, Scalar(1)) : 1);
    return 4 * std::sqrt(precision) * std::max(std::abs(x), unit);
}

/// Where variable j goes in a move of that length: up, unless its bounds leave far more room below.
template <class Scalar>
Scalar moved_within(const StandardForm<Scalar>& form, Index j, Scalar x, Scalar length) {
    const Scalar above = std::min(x + length, form.upper(j));
    const Scalar below = std::max(x - length, form.lower(j));
    return 2 * (above - x) >= x - below ? above : below;
}

/// The dense Jacobian of F by forward differences within the bounds, at one evaluation for each variable.
template <class Scalar>
class DifferenceJacobian {
    using Vector = VectorX<Scalar>;

public:
    /// Beyond this many variables, neither the evaluations nor the dense factorisation can pay.
    static constexpr Index largest = 2000;

    void reserve(Index size) {
        probe_.resize(size);
        value_.resize(size);
    }

    /// `precision` is the relative error in F, and the other arguments are those of `Field::linearise`.
    bool fill(Field<Scalar>& field, const StandardForm<Scalar>& form, Scalar precision, In<Scalar> x,
              In<Scalar> value, In<Scalar> units, MatrixX<Scalar>& matrix);

private:
    /// A move whose effect is lost in the rounding of F is tried again this much longer, a few times.
    static constexpr Scalar lengthening = 4096;
    static constexpr int most_tries = 3;
    static constexpr Scalar least_visible = 1024;  // times the rounding error

    Vector probe_, value_;
};

template <class Scalar>
bool DifferenceJacobian<Scalar>::fill(Field<Scalar>& field, const StandardForm<Scalar>& form, Scalar precision,
                                      In<Scalar> x, In<Scalar> value, In<Scalar> units, MatrixX<Scalar>& matrix) {
    reserve(x.size());
    Scalar size = 0;
    for (Index j = 0; j < x.size(); ++j) {
        probe_[j] = x[j];
        size = std::max(size, std::abs(x[j]));
    }
    for (Index j = 0; j < x.size(); ++j) {
        Scalar length = difference_length(x[j], units[j], size, precision);
        matrix.col(j).setZero();
        bool visible = form.lower(j) == form.upper(j);
        for (int tries = 0; !visible && tries < most_tries; ++tries, length *= lengthening) {
            probe_[j] = moved_within(form, j, x[j], length);
            if (!field.evaluate(probe_, value_)) {
                if (tries == 0) {
                    return false;
                }
                break;
            }
            for (Index i = 0; i < x.size(); ++i) {
                matrix(i, j) = (value_[i] - value[i]) / (probe_[j] - x[j]);
                visible =
                    visible || std::abs(value_[i] - value[i]) > least_visible * precision * std::abs(value[i]);
            }
        }
        probe_[j] = x[j];
    }
    return true;
}

#ifdef KYFAN_COMPILED
extern template class DifferenceJacobian<double>;
#endif

}  // namespace kyfan::detail
