#pragma once

#include <Eigen/SparseCore>
#include <string>

namespace example {

/// u = Wr + q, with the coefficients of friction µ.
struct ContactProblem {
    Eigen::SparseMatrix<double> matrix;
    Eigen::VectorXd offset, friction;
};

/// A local problem, or a global one with its velocities eliminated. Throws `std::invalid_argument` with the cause.
ContactProblem read_fclib(const std::string& file);

}  // namespace example
