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

// Each returns its settings with the likeliest winner first, or none if that peer was not found at build time.
std::vector<Contender> petsc(const Complementarity<MatrixXd>& problem);
/// If it `reacts`, the problem is the linear part of a `Reaction`.
std::vector<Contender> petsc(const Complementarity<Sparse>& problem, bool reacts = false);
std::vector<Contender> siconos(const Complementarity<MatrixXd>& problem);

}  // namespace bench
