#pragma once

// Each kind of solve has a source file of its own, so that they compile side by side.

#include <functional>
#include <kyfan/core/options.hpp>
#include <kyfan/core/result.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/sets/polyhedron.hpp>
#include <string>
#include <variant>
#include <vector>

namespace example {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double>;
using Polyhedron = kyfan::Polyhedron<double, true>;
using Result = kyfan::Result<VectorXd>;

Result solve(const MatrixXd& matrix, const VectorXd& offset, const kyfan::Box<>& set,
             const kyfan::Options& options);
Result solve(const SparseMatrix& matrix, const VectorXd& offset, const kyfan::Box<>& set,
             const kyfan::Options& options);
Result solve(const SparseMatrix& matrix, const VectorXd& offset, const Polyhedron& set,
             const kyfan::Options& options);

inline Result solve(const MatrixXd& matrix, const VectorXd& offset, const Polyhedron& set,
                    const kyfan::Options& options) {
    return solve(SparseMatrix(matrix.sparseView()), offset, set, options);
}

using Field = std::function<void(const VectorXd&, VectorXd&)>;

std::vector<std::string> method_names();

/// A box is passed as a polyhedron here, which halves the code to compile.
Result solve_by(const std::string& method, const Field& field, const Polyhedron& set,
                const kyfan::Options& options);

}  // namespace example
