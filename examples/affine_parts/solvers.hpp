#pragma once

// Each kind of solve has a source file of its own, so that they compile side by side.

#include <functional>
#include <support/program.hpp>

#include <kyfan/core/result.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/sets/polyhedron.hpp>
#include <map>
#include <string>

namespace example {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double>;
using Polyhedron = kyfan::Polyhedron<double, true>;
using Result = kyfan::Result<VectorXd>;

Result solve(const MatrixXd& matrix, const VectorXd& offset, const kyfan::Box<>& set, Program& program);
Result solve(const SparseMatrix& matrix, const VectorXd& offset, const kyfan::Box<>& set, Program& program);
Result solve(const SparseMatrix& matrix, const VectorXd& offset, const Polyhedron& set, Program& program);

inline Result solve(const MatrixXd& matrix, const VectorXd& offset, const Polyhedron& set, Program& program) {
    return solve(SparseMatrix(matrix.sparseView()), offset, set, program);
}

/// A problem for the named methods. A box is passed as a polyhedron here, which halves the code to compile.
struct PlainProblem {
    std::function<void(const VectorXd&, VectorXd&)> field;
    Polyhedron set;
    VectorXd lower;
    double lipschitz;
    Program& program;
};

const std::map<std::string, std::function<Result(const PlainProblem&)>>& named_methods();

}  // namespace example
