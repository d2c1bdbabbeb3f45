#pragma once

#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// a + b − √(a² + b²), of Fischer and Burmeister: a rounded min(a, b), zero where a and b are complementary.
template <class Scalar>
Scalar fischer_burmeister(Scalar a, Scalar b) {
    const Scalar root = std::sqrt(a * a + b * b);
    if (root == infinity<Scalar>) {
        return std::min(a, b);
    }
    return a + b > 0 ? 2 * a * b / (a + b + root) : a + b - root;  // the first form does not cancel
}

/// The root mean square of that function over the levels, nested for two bounds as by Billups, at a point with the
/// unknowns z and the functions g(i). A cone adds its natural residual. It is infinite for NaN.
template <class Scalar, class Functions>
Scalar merit(const Conditions<Scalar>& c, const Units<Scalar>& units, const VectorX<Scalar>& z,
             const Functions& g) {
    Scalar sum = 0;
    const auto include = [&](Index i) {
        const Scalar level = c.is_row(i) ? -g(i) : z[i];
        const Scalar unit = c.level_unit(units, i);
        Scalar value = (c.is_row(i) ? -z[i] : g(i)) / c.marginal_unit(units, i);
        if (c.is_fixed(i)) {
            value = (level - c.form.lower(i)) / unit;
        } else {
            if (c.form.upper(i) < infinity<Scalar>) {
                value = -fischer_burmeister((c.form.upper(i) - level) / unit, -value);
            }
            if (c.form.lower(i) > -infinity<Scalar>) {
                value = fischer_burmeister((level - c.form.lower(i)) / unit, value);
            }
        }
        sum += value * value;
    };
    c.form.for_each_plain_variable(include);
    for (Index i = c.variables(); i < c.size(); ++i) {
        include(i);
    }
    for (const Cone<Scalar>& cone : c.form.cones()) {
        const Scalar unit = units.z[cone.start];
        const Scalar value = cone.residual(z, g, unit / units.g[cone.start]) / unit;
        sum += value * value;
    }
    const Scalar mean = c.mean(sum, c.size());
    return std::isnan(mean) ? infinity<Scalar> : std::sqrt(mean);
}

}  // namespace kyfan::detail
