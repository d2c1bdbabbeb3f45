#pragma once

#include <algorithm>
#include <kyfan/linalg/compensated.hpp>
#include <kyfan/problem/standard_form.hpp>

namespace kyfan::detail {

/// The residual of a point that comes with multipliers: the largest violation of stationarity, the rows and
/// complementarity, in the units of the user's rows. It takes no projection. Its sums are compensated, so that
/// large multipliers which cancel cannot swallow F.
template <class Scalar>
class KktResidual {
    using Vector = VectorX<Scalar>;

public:
    explicit KktResidual(Index levels) : g_(levels), entries_(levels) {}

    /// Infinite unless all is finite.
    Scalar measure(const StandardForm<Scalar>& form, In<Scalar> x, In<Scalar> field, In<Scalar> y) {
        const Index n = form.variables();
        Vector& lost = entries_;
        g_ << field, Vector::Zero(form.rows());
        lost.setZero();
        form.for_each_row([&](Index row, const auto& entries) {
            Scalar level = g_[n + row];
            Scalar lost_of_level = lost[n + row];
            for (const auto& entry : entries) {
                add_compensated(entry.value(), x[entry.col()], level, lost_of_level);
            }
            g_[n + row] = level;
            lost[n + row] = lost_of_level;
            for (const auto& entry : y[row] != 0 ? entries : entries.first(0)) {
                add_compensated(entry.value(), y[row], g_[entry.col()], lost[entry.col()]);
            }
        });
        for (Index j = 0; j < n; ++j) {
            g_[j] += lost[j];
            entries_[j] = std::clamp(g_[j], x[j] - form.upper(j), x[j] - form.lower(j));
        }
        for (Index k = n; k < form.size(); ++k) {
            const Scalar unit = form.row_unit(k - n);
            entries_[k] = std::clamp(-y[k - n] / unit, unit * (g_[k] - form.upper(k) + lost[k]),
                                     unit * (g_[k] - form.lower(k) + lost[k]));
        }
        return entries_.allFinite() ? entries_.template lpNorm<Eigen::Infinity>() : infinity<Scalar>;
    }

    /// F + Aᵀy, and then Ax.
    [[nodiscard]] const Vector& conditions() const { return g_; }
    /// One for each variable, and then one for each row.
    [[nodiscard]] const Vector& entries() const { return entries_; }

private:
    Vector g_, entries_;
};

}  // namespace kyfan::detail
