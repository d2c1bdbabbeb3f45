#pragma once

// The complementarity families of docs/performance.md: find x ≥ 0 with F = Mx + q ≥ 0 and xᵀF = 0.

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

namespace bench {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

template <class Matrix>
struct Complementarity {
    Matrix matrix;
    VectorXd offset;

    [[nodiscard]] double tolerance() const { return 1e-8 * std::max(1.0, offset.lpNorm<Eigen::Infinity>()); }

    /// The check of every answer. It shares no code with any solver.
    [[nodiscard]] bool solved_by(const VectorXd& x) const {
        return x.allFinite() && x.cwiseMin(matrix * x + offset).template lpNorm<Eigen::Infinity>() <= tolerance();
    }
};

class Uniform {
public:
    explicit Uniform(unsigned seed) : engine_(seed) {}

    MatrixXd operator()(Index rows, Index cols, double low = -1, double high = 1) {
        std::uniform_real_distribution<double> draw(low, high);
        return MatrixXd::NullaryExpr(rows, cols, [&] { return draw(engine_); });
    }

private:
    std::mt19937_64 engine_;
};

inline MatrixXd skew_part(const MatrixXd& square) { return square - square.transpose(); }

inline Complementarity<MatrixXd> market(Index n, unsigned seed) {
    Uniform uniform(seed);
    const auto size = static_cast<double>(n);
    const MatrixXd factor = uniform(n, n);
    MatrixXd matrix = 3 / size * factor * factor.transpose() + skew_part(uniform(n, n)) / std::sqrt(size);
    matrix.diagonal().array() += 0.5;
    return {matrix, uniform(n, 1)};
}

inline Complementarity<MatrixXd> hphard(Index n, unsigned seed) {
    Uniform uniform(seed);
    const MatrixXd factor = uniform(n, n, -5, 5);
    MatrixXd matrix =
        factor * factor.transpose() + skew_part(uniform(n, n, -5, 5).triangularView<Eigen::StrictlyUpper>());
    matrix.diagonal() += uniform(n, 1, 0, 0.3);
    return {matrix, uniform(n, 1, -500, 0)};
}

inline Complementarity<MatrixXd> saddle(Index n, unsigned seed) {
    Uniform uniform(seed);
    MatrixXd matrix = skew_part(uniform(n, n)) / std::sqrt(static_cast<double>(n));
    matrix.diagonal().array() += 1e-3;
    const VectorXd planted = uniform(n, 1);
    return {matrix, (-planted).cwiseMax(0) - matrix * planted.cwiseMax(0)};
}

/// The five-point Laplacian on a square grid, with an upwind term if `drift` is not zero.
inline Complementarity<Eigen::SparseMatrix<double>> obstacle(int side, double drift = 0) {
    const double h = 1.0 / (side + 1);
    const Index size = Index{side} * side;
    std::vector<Eigen::Triplet<double>> entries;
    Complementarity<Eigen::SparseMatrix<double>> problem{{size, size}, VectorXd(size)};
    for (int i = 0; i < side; ++i) {
        for (int j = 0; j < side; ++j) {
            const auto couple = [&](int row, int column, double value) {
                if (row >= 0 && row < side && column >= 0 && column < side) {
                    entries.emplace_back(i * side + j, row * side + column, value);
                }
            };
            couple(i, j, 4 / (h * h) + drift / h);
            couple(i - 1, j, -1 / (h * h) - drift / h);
            couple(i + 1, j, -1 / (h * h));
            couple(i, j - 1, -1 / (h * h));
            couple(i, j + 1, -1 / (h * h));
            problem.offset[i * side + j] = 2 - 10 * std::sin(3 * std::numbers::pi * (i + 1) * h) *
                                                   std::sin(2 * std::numbers::pi * (j + 1) * h);
        }
    }
    problem.matrix.setFromTriplets(entries.begin(), entries.end());
    return problem;
}

/// A market of n sellers and n buyers. The variables are the shipments, then the sellers' and the buyers' prices.
inline Complementarity<Eigen::SparseMatrix<double>> trade(int n, unsigned seed) {
    Uniform uniform(seed);
    const int size = n * n + 2 * n;
    Complementarity<Eigen::SparseMatrix<double>> problem{{size, size}, uniform(size, 1, 1, 20)};
    std::vector<Eigen::Triplet<double>> entries;
    for (int price = n * n; price < size; ++price) {
        entries.emplace_back(price, price, problem.offset[price] / 10);
    }
    problem.offset.tail(n) *= -10;
    for (int route = 0; route < n * n; ++route) {
        for (const auto& [price, sign] : {std::pair(n * n + route / n, 1), std::pair(n * n + n + route % n, -1)}) {
            entries.emplace_back(route, price, sign);
            entries.emplace_back(price, route, -sign);
        }
    }
    problem.matrix.setFromTriplets(entries.begin(), entries.end());
    return problem;
}

/// A linear program in n variables with its dual. Each row has four entries within 20 columns of the diagonal.
inline Complementarity<Eigen::SparseMatrix<double>> staircase(int n, unsigned seed) {
    Uniform uniform(seed);
    const MatrixXd values = uniform(n, 4);
    const MatrixXd places = uniform(n, 4, 0, 20);
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < n; ++i) {
        for (int k = 0; k < 4; ++k) {
            const int j = (i + static_cast<int>(places(i, k))) % n;
            entries.emplace_back(n + i, j, values(i, k));
            entries.emplace_back(j, n + i, -values(i, k));
        }
    }
    const Index size = 2 * Index{n};
    Complementarity<Eigen::SparseMatrix<double>> problem{{size, size}, uniform(size, 1)};
    problem.matrix.setFromTriplets(entries.begin(), entries.end());
    const VectorXd planted = problem.offset;
    problem.offset = (-planted).cwiseMax(0) - problem.matrix * planted.cwiseMax(0);
    return problem;
}

/// F = Mx + exp(x) + q on [0, ceiling], with the Laplacian of `obstacle`.
struct Reaction {
    static constexpr double ceiling = 0.12;

    explicit Reaction(int side) : linear(obstacle(side)) {
        const double h = 1.0 / (side + 1);
        for (int i = 0; i < side; ++i) {
            for (int j = 0; j < side; ++j) {
                linear.offset[i * side + j] = -3 - 12 * std::sin(7 * (i + 1) * h) * std::sin(5 * (j + 1) * h);
            }
        }
    }

    [[nodiscard]] VectorXd field(const VectorXd& x) const {
        return linear.matrix * x + x.array().exp().matrix() + linear.offset;
    }

    [[nodiscard]] Eigen::SparseMatrix<double> jacobian(const VectorXd& x) const {
        Eigen::SparseMatrix<double> matrix = linear.matrix;
        matrix.diagonal() += x.array().exp().matrix();
        return matrix;
    }

    [[nodiscard]] double tolerance() const { return linear.tolerance(); }

    [[nodiscard]] bool solved_by(const VectorXd& x) const {
        return x.allFinite() &&
               field(x).array().max(x.array() - ceiling).min(x.array()).abs().maxCoeff() <= tolerance();
    }

    Complementarity<Eigen::SparseMatrix<double>> linear;
};

}  // namespace bench
