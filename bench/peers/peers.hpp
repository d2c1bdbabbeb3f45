#pragma once

#include <families.hpp>
#include <functional>
#include <string>
#include <vector>

namespace bench {

using Sparse = Eigen::SparseMatrix<double>;

/// A solve with a tolerance in the solver's own terms. Whatever it does is timed.
using Solve = std::function<VectorXd(double tolerance)>;

/// `prepare` puts the problem into the solver's own types, and is not timed.
struct Contender {
    std::string name;
    std::function<Solve()> prepare;
};

/// Minimise xᵀPx/2 + qᵀx + constant, subject to lower ≤ Ax ≤ upper.
struct QuadraticProgram {
    Sparse p, a;
    VectorXd q, lower, upper;
    double constant = 0;
    double optimum = 0;

    [[nodiscard]] bool solved_by(const VectorXd& x) const {
        const VectorXd level = a * x;
        return x.allFinite() && (lower - level).cwiseMax(level - upper).maxCoeff() <= 1e-6 &&
               std::abs(x.dot(p * x) / 2 + q.dot(x) + constant - optimum) <=
                   1e-6 * std::max(1.0, std::abs(optimum));
    }
};

// Each returns its settings with the likeliest winner first, or none if that peer was not found at build time.
std::vector<Contender> petsc(const Complementarity<MatrixXd>& problem);
/// If it `reacts`, the problem is the linear part of a `Reaction`.
std::vector<Contender> petsc(const Complementarity<Sparse>& problem, bool reacts = false);
std::vector<Contender> siconos(const Complementarity<MatrixXd>& problem);
std::vector<Contender> osqp(const QuadraticProgram& problem);

}  // namespace bench
