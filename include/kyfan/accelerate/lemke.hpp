#pragma once

#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/linalg/probe.hpp>
#include <optional>

namespace kyfan::detail {

/// Lemke's method for z ≥ 0, w = Mz + q ≥ 0, zᵀw = 0. It needs no monotonicity, and succeeds for every
/// copositive-plus M with a feasible point. Each `draw` has another covering vector, zero where `covered` is, and
/// so another path. A tiny perturbation of q settles ties, so the answer wants a Newton step.
template <class Scalar>
std::optional<VectorX<Scalar>> lemke(const MatrixX<Scalar>& matrix, const VectorX<Scalar>& offset,
                                     const VectorX<Scalar>& covered, int draw) {
    const Index n = offset.size();
    const Index artificial = 2 * n;
    // The columns are those of w, z and the artificial variable, then the right-hand side.
    MatrixX<Scalar> tableau(n, 2 * n + 2);
    const VectorX<Scalar> cover =
        (static_cast<Scalar>(std::min(draw, 4)) * probe_direction<Scalar>(n, draw)).array().exp() * covered.array();
    tableau << MatrixX<Scalar>::Identity(n, n), -matrix, -cover,
        offset + Scalar(1e-10) * offset.template lpNorm<Eigen::Infinity>() *
                     probe_direction<Scalar>(n, draw + 1).cwiseAbs();
    auto right = tableau.col(2 * n + 1);
    VectorX<Index> basis = VectorX<Index>::LinSpaced(n, 0, n - 1);
    Index entering = artificial;
    Index row = 0;
    bool done = n == 0 || right.cwiseQuotient(cover).minCoeff(&row) >= 0;
    for (Index pivots = 0; !done; ++pivots) {
        if (pivots > 0) {
            const auto column = tableau.col(entering).array();
            const auto blocking = column > Scalar(1e-11) * column.abs().maxCoeff();
            if (pivots > 1000 + 50 * n ||
                std::isinf(blocking.select(right.array() / column, infinity<Scalar>).minCoeff(&row))) {
                return std::nullopt;
            }
        }
        const Eigen::RowVectorX<Scalar> pivot_row = tableau.row(row) / tableau(row, entering);
        const VectorX<Scalar> factors = tableau.col(entering);
        tableau.noalias() -= factors * pivot_row;
        tableau.row(row) = pivot_row;
        const Index leaving = std::exchange(basis[row], entering);
        done = leaving == artificial;
        entering = leaving < n ? leaving + n : leaving - n;
    }
    VectorX<Scalar> z = VectorX<Scalar>::Zero(n);
    for (Index i = 0; i < n; ++i) {
        if (basis[i] >= n) {
            z[basis[i] - n] = right[i];
        }
    }
    return z;
}

/// The same for F(x) = field + M(x − at) on any box. A variable with two bounds gets a multiplier for the upper
/// one, and one with none is split into two parts.
template <class Scalar>
std::optional<VectorX<Scalar>> lemke_on_box(const MatrixX<Scalar>& matrix, const VectorX<Scalar>& at,
                                            const VectorX<Scalar>& field, const VectorX<Scalar>& lower,
                                            const VectorX<Scalar>& upper, int draw) {
    const Index n = at.size();
    const auto has_lower = lower.array().isFinite();
    const auto has_upper = upper.array().isFinite();
    const VectorX<Scalar> corner = has_lower.select(lower, has_upper.select(upper, at));
    const Index size = n + (has_lower == has_upper).count();
    MatrixX<Scalar> spread = MatrixX<Scalar>::Zero(n, size);  // x = corner + spread·z
    MatrixX<Scalar> lifted = MatrixX<Scalar>::Zero(size, size);
    VectorX<Scalar> offset = VectorX<Scalar>::Zero(size);
    VectorX<Scalar> covered = VectorX<Scalar>::Ones(size);
    for (Index i = 0, extra = n; i < n; ++i) {
        spread(i, i) = has_lower[i] || !has_upper[i] ? 1 : -1;
        if (has_lower[i] && has_upper[i]) {
            lifted(i, extra) = 1;
            lifted(extra, i) = -1;
            covered[extra] = 0;  // the path then stays in the box, and cannot end on a ray if that is bounded
            offset[extra++] = upper[i] - lower[i];
        } else if (!has_lower[i] && !has_upper[i]) {
            spread(i, extra++) = -1;
        }
    }
    lifted += spread.transpose() * matrix * spread;
    offset += spread.transpose() * (field + matrix * (corner - at));
    const std::optional<VectorX<Scalar>> z = lemke(lifted, offset, covered, draw);
    return z ? std::optional<VectorX<Scalar>>(corner + spread * *z) : std::nullopt;
}

}  // namespace kyfan::detail
