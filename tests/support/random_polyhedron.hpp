#pragma once

#include <support/helpers.hpp>

namespace test {

/// Rows of every awkward kind, all met by the point `inside`: equations, dependent and zero rows, rows of
/// very different lengths, and more rows through one point than there are variables.
struct RandomRows {
    MatrixXd rows;
    VectorXd lower;
    VectorXd upper;

    RandomRows(Random& random, const VectorXd& inside, int most_rows) {
        const Index n = inside.size();
        const Index general = random.integer(0, most_rows);
        const bool sparse = random.one_in(2);
        const bool whole_numbers = random.one_in(2);
        rows = MatrixXd::Zero(general + (random.one_in(2) ? n : 0), n);
        rows.bottomRows(rows.rows() - general).setIdentity();
        for (int i = 0; i < general; ++i) {
            for (Index j = 0; j < n; ++j) {
                const double entry = sparse && !random.one_in(4) ? 0 : random.real(-2, 2);
                rows(i, j) = whole_numbers ? std::round(entry) : entry;
            }
            if (i > 2 && random.one_in(6)) {
                rows.row(i) = rows.row(i - 1) + random.integer(-2, 2) * rows.row(i - 3);
            }
        }
        if (random.one_in(3)) {
            rows = random.vector(rows.rows(), -12, 12).array().exp().matrix().asDiagonal() * rows;
        }
        lower = upper = rows * inside;
        const int equation_odds = random.integer(3, 30);
        for (Index i = 0; i < rows.rows(); ++i) {
            const auto slack = [&] {
                if (random.one_in(2)) {
                    return inf;
                }
                return random.one_in(4) ? 0
                                        : random.real(0, 1) * rows.row(i).norm() * inside.lpNorm<Eigen::Infinity>();
            };
            if (!random.one_in(equation_odds)) {
                lower[i] -= slack();
                upper[i] += slack();
            }
        }
    }

    /// The worst row, as a distance: how far it is broken, or from the bound that its multiplier presses on.
    [[nodiscard]] double violation(const VectorXd& x, const VectorXd& multipliers) const {
        double worst = 0;
        for (Index i = 0; i < rows.rows(); ++i) {
            const double level = rows.row(i).dot(x);
            const double low = multipliers[i] > 0 ? upper[i] : lower[i];
            const double high = multipliers[i] < 0 ? lower[i] : upper[i];
            worst = std::max(worst, std::max(low - level, level - high) / std::max(rows.row(i).norm(), 1e-300));
        }
        return worst;
    }
};

}  // namespace test
