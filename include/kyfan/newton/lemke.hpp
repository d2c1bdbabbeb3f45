#pragma once

#include <kyfan/linalg/probe.hpp>
#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// Lemke's pivoting method (1965) for the conditions linearised at a point. It needs no monotonicity: it succeeds
/// for every M on a bounded box or on simplices, and for every copositive-plus M with a feasible point. It keeps a
/// dense tableau, so it suits a few hundred levels. A tiny perturbation settles ties, so its answer wants a Newton
/// step.
template <class Scalar>
class Lemke {
    using Vector = VectorX<Scalar>;

public:
    /// Each `draw` has another covering vector, and so another path.
    Lemke(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units, int draw)
        : corner_(Vector::Zero(c.size())) {
        for (Index i = 0; i < c.size(); ++i) {
            add_parts(c, i, at.z[i]);
        }
        fill_tableau(c, at, units, draw);
    }

    /// False if the path ends on a ray, or is too long.
    bool solve(const Conditions<Scalar>& c, const Units<Scalar>& units, Vector& z) {
        const Index n = order();
        std::vector<Index> basis;
        for (Index k = 0; k < n; ++k) {
            basis.push_back(k);
        }
        Index entering = artificial();
        for (Index pivots = 0, row = first_row(); row >= 0; row = blocking_row(entering)) {
            c.problem.check_deadline();
            pivot(row, entering);
            const Index leaving = std::exchange(basis[static_cast<std::size_t>(row)], entering);
            entering = leaving == artificial() ? -1 : (leaving + n) % (2 * n);
            if (entering < 0 || ++pivots > least_pivots + pivots_per_row * n) {
                break;
            }
        }
        z = corner_;
        for (Index row = 0; const Index column : basis) {
            if (const Scalar value = tableau_(row++, right()); column >= n && column < artificial()) {
                const Part& part = parts_[static_cast<std::size_t>(column - n)];
                z[part.unknown] += part.sign * units.z[part.unknown] * value;
            }
        }
        return entering < 0 || entering == artificial();
    }

private:
    /// Paths are usually about as long as the tableau has rows.
    static constexpr Index least_pivots = 1000;
    static constexpr Index pivots_per_row = 50;
    /// Far above the rounding error of the tableau, and far below its entries, which are at most 1 at first.
    static constexpr Scalar perturbation = Scalar(1e-10);
    static constexpr Scalar least_pivot = Scalar(1e-11);

    /// One variable p ≥ 0 of the plain complementarity problem. The unknown moves by sign·p from the corner, and p
    /// is complementary to sign·(g + shift). A sign of 0 marks the multiplier of an upper bound on the part before.
    struct Part {
        Index unknown;
        Scalar sign;
        Scalar shift;
    };

    // The columns are those of the slacks, the parts and the artificial variable, then the right-hand side.
    [[nodiscard]] Index order() const { return std::ssize(parts_); }
    [[nodiscard]] Index artificial() const { return 2 * order(); }
    [[nodiscard]] Index right() const { return 2 * order() + 1; }

    void add_parts(const Conditions<Scalar>& c, Index i, Scalar z) {
        const Scalar lower = c.form.lower(i);
        const Scalar upper = c.form.upper(i);
        const bool has_lower = std::isfinite(lower);
        const bool has_upper = std::isfinite(upper);
        if (c.is_row(i)) {
            if (has_lower) {
                parts_.push_back({i, -1, lower});
            }
            if (has_upper) {
                parts_.push_back({i, 1, upper});
            }
            return;
        }
        corner_[i] = has_lower ? lower : (has_upper ? upper : z);
        if (lower < upper) {
            parts_.push_back({i, Scalar(has_upper && !has_lower ? -1 : 1), 0});
            if (has_lower == has_upper) {
                parts_.push_back(has_lower ? Part{i, 0, upper - lower} : Part{i, -1, 0});
            }
        }
    }

    void fill_tableau(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units,
                      int draw) {
        const Index n = order();
        tableau_.setZero(n, 2 * n + 2);
        Vector move = corner_ - at.z;
        Vector at_corner = at.g;
        c.system.add_product(c.form, move, at_corner);
        Vector response(c.size());
        for (Index k = 0; const Part& part : parts_) {
            move.setZero();
            response.setZero();
            move[part.unknown] = part.sign * units.z[part.unknown];
            c.system.add_product(c.form, move, response);
            for (Index row = 0; const Part& other : parts_) {
                tableau_(row++, n + k) -= other.sign * response[other.unknown] / units.g[other.unknown];
            }
            Scalar& slack = tableau_(k, right());
            if (part.sign == 0) {
                tableau_(k - 1, n + k) = -1;
                tableau_(k, n + k - 1) = 1;
                slack = part.shift / units.z[part.unknown];
            } else {
                slack = part.sign * (at_corner[part.unknown] + part.shift) / units.g[part.unknown];
            }
            // A constraint that holds at the corner is not covered. The path then keeps it, and if such constraints
            // bound x, it cannot end on a ray.
            if (slack < -perturbation || (part.sign != 0 && !c.is_row(part.unknown))) {
                tableau_(k, artificial()) =
                    -std::exp(static_cast<Scalar>(std::min(draw, 4)) * probe_direction<Scalar>(n, draw)[k]);
            }
            slack += 2 * perturbation * std::abs(probe_direction<Scalar>(n, draw + 1)[k]);
            tableau_(k, k) = 1;
            ++k;
        }
    }

    /// The row that needs most of the artificial variable, or −1 if the corner is the answer.
    [[nodiscard]] Index first_row() const {
        Index found = -1;
        Scalar most = 0;
        for (Index row = 0; row < order(); ++row) {
            if (tableau_(row, artificial()) < 0 && tableau_(row, right()) / tableau_(row, artificial()) > most) {
                most = tableau_(row, right()) / tableau_(row, artificial());
                found = row;
            }
        }
        return found;
    }

    /// The ratio test; −1 on a ray.
    [[nodiscard]] Index blocking_row(Index column) const {
        Scalar largest = 0;
        for (Index row = 0; row < order(); ++row) {
            largest = std::max(largest, std::abs(tableau_(row, column)));
        }
        Index found = -1;
        Scalar least = infinity<Scalar>;
        for (Index row = 0; row < order(); ++row) {
            if (const Scalar rate = tableau_(row, column);
                rate > least_pivot * largest && tableau_(row, right()) / rate < least) {
                least = tableau_(row, right()) / rate;
                found = row;
            }
        }
        return found;
    }

    void pivot(Index row, Index column) {
        const Vector factors = tableau_.col(column);
        for (Index j = 0; j < tableau_.cols(); ++j) {
            if (const Scalar entry = tableau_(row, j) / factors[row]; entry != 0) {
                tableau_.col(j) -= entry * factors;
                tableau_(row, j) = entry;
            }
        }
    }

    Vector corner_;
    std::vector<Part> parts_;
    MatrixX<Scalar> tableau_;
};

}  // namespace kyfan::detail
