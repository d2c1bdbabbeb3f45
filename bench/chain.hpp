#pragma once

#include <Eigen/SparseCore>
#include <cmath>
#include <numbers>

namespace bench {

/// −u″ + u³ = load on (0, 1), with u ≥ 0. The load is chosen so that u = max(0, sin 3πt) solves the discrete
/// problem. The condition number is about the square of the size.
struct Chain {
    Eigen::VectorXd solution, load;
    double stiffness;

    explicit Chain(Eigen::Index size)
        : load(Eigen::VectorXd::Zero(size)), stiffness(std::pow(static_cast<double>(size + 1), 2)) {
        const double step = 3 * std::numbers::pi / static_cast<double>(size + 1);
        const Eigen::ArrayXd wave = Eigen::ArrayXd::LinSpaced(size, step, static_cast<double>(size) * step).sin();
        solution = wave.max(0);
        load = (*this)(solution) + 10 * wave.min(0).matrix();
    }

    template <class Vector>
    Vector operator()(const Vector& u) const {
        const Eigen::Index last = u.size() - 1;
        Vector out(u.size());
        for (Eigen::Index i = 0; i <= last; ++i) {
            out[i] = stiffness * ((i > 0 ? u[i] - u[i - 1] : u[i]) + (i < last ? u[i] - u[i + 1] : u[i])) +
                     u[i] * u[i] * u[i] - load[i];
        }
        return out;
    }

    [[nodiscard]] Eigen::SparseMatrix<double> jacobian(const Eigen::VectorXd& u) const {
        Eigen::SparseMatrix<double> matrix(u.size(), u.size());
        matrix.reserve(3 * u.size());
        for (Eigen::Index j = 0; j < u.size(); ++j) {
            matrix.startVec(j);
            for (Eigen::Index i = std::max<Eigen::Index>(j - 1, 0); i < std::min(j + 2, u.size()); ++i) {
                matrix.insertBack(i, j) = i == j ? 2 * stiffness + 3 * u[j] * u[j] : -stiffness;
            }
        }
        matrix.finalize();
        return matrix;
    }
};

}  // namespace bench
