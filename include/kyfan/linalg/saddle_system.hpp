#pragma once

#include <kyfan/linalg/submatrix.hpp>
#include <memory>

namespace kyfan::detail {

// The system [M + diag(top), Aᵀ; A, −diag(bottom)] of a constrained Newton step, for positive diagonals that change
// from one factorisation to the next. `solve` works in place on the right-hand side, x above y.

/// y is eliminated, which leaves a system as small as M.
template <class Scalar>
class DenseSaddleSystem {
    using Vector = VectorX<Scalar>;

public:
    void pose(const MatrixX<Scalar>& matrix, const Eigen::SparseMatrix<Scalar>& rows) {
        matrix_ = matrix;
        rows_ = rows;
        all_.select(matrix.rows(), [](Index) { return true; });
    }

    bool factor(In<Scalar> top, In<Scalar> bottom) {
        weights_ = bottom.cwiseInverse();
        condensed_ = matrix_;
        condensed_.noalias() += rows_.transpose() * (weights_.asDiagonal() * rows_);
        return solver_.factor(condensed_, all_, top);
    }

    void solve(Vector& both) {
        auto x = both.head(matrix_.rows());
        auto y = both.tail(rows_.rows());
        y.array() *= weights_.array();
        x.noalias() += rows_.transpose() * y;
        solver_.solve(all_, x);
        y = weights_.cwiseProduct(rows_ * x) - y;
    }

private:
    MatrixX<Scalar> matrix_, rows_, condensed_;
    Vector weights_;
    Subset all_;
    DenseSubmatrixSolver<Scalar, Factorisation::lu> solver_;
};

/// The pattern is analysed once. With a symmetric M the system is quasi-definite, so LDLᵀ needs no pivoting.
template <class Scalar>
class SparseSaddleSystem {
    using Vector = VectorX<Scalar>;
    using Matrix = Eigen::SparseMatrix<Scalar>;

public:
    SparseSaddleSystem() = default;
    ~SparseSaddleSystem() = default;
    SparseSaddleSystem(SparseSaddleSystem&&) noexcept = default;
    SparseSaddleSystem& operator=(SparseSaddleSystem&&) noexcept = default;

    /// Eigen's solvers cannot be copied, so a copy analyses the pattern again when it next factors.
    SparseSaddleSystem(const SparseSaddleSystem& other)
        : whole_(other.whole_), diagonal_(other.diagonal_), symmetric_(other.symmetric_) {}
    SparseSaddleSystem& operator=(const SparseSaddleSystem& other) {
        if (this != &other) {
            *this = SparseSaddleSystem(other);
        }
        return *this;
    }

    void pose(const Matrix& matrix, const Matrix& rows) {
        const auto n = static_cast<int>(matrix.rows());
        const auto size = static_cast<int>(n + rows.rows());
        symmetric_ = n == 0 || (matrix - Matrix(matrix.transpose())).norm() <= 16 * epsilon<Scalar> * matrix.norm();
        std::vector<Eigen::Triplet<Scalar>> entries;
        entries.reserve(static_cast<std::size_t>(size + matrix.nonZeros() + 2 * rows.nonZeros()));
        const auto add = [&](Index row, Index column, Scalar value) {
            if (!symmetric_ || row >= column) {
                entries.emplace_back(static_cast<int>(row), static_cast<int>(column), value);
            }
        };
        for (int i = 0; i < size; ++i) {
            add(i, i, 0);
        }
        for_each_entry(matrix, add);
        for_each_entry(rows, [&](Index i, Index j, Scalar value) {
            add(n + i, j, value);
            add(j, n + i, value);
        });
        whole_.resize(size, size);
        whole_.setFromTriplets(entries.begin(), entries.end());
        diagonal_ = whole_.diagonal().head(n);
        ldlt_.reset();
        lu_.reset();
    }

    bool factor(In<Scalar> top, In<Scalar> bottom) {
        whole_.diagonal().head(top.size()) = diagonal_ + top;
        whole_.diagonal().tail(bottom.size()) = -bottom;
        const auto refactor = [&]<class Solver>(std::unique_ptr<Solver>& solver) {
            if (!solver) {
                solver = std::make_unique<Solver>();
                solver->analyzePattern(whole_);
            }
            solver->factorize(whole_);
            return solver->info() == Eigen::Success;
        };
        return symmetric_ ? refactor(ldlt_) : refactor(lu_);
    }

    void solve(Vector& both) {
        if (symmetric_) {
            solution_ = ldlt_->solve(both);
        } else {
            solution_ = lu_->solve(both);
        }
        both.swap(solution_);
    }

private:
    Matrix whole_;
    Vector diagonal_, solution_;
    bool symmetric_ = false;
    std::unique_ptr<Eigen::SimplicialLDLT<Matrix>> ldlt_;
    std::unique_ptr<Eigen::SparseLU<Matrix>> lu_;
};

}  // namespace kyfan::detail
