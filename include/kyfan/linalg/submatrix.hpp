#pragma once

#include <Eigen/Cholesky>
#include <Eigen/SparseCholesky>
#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/linalg/subset.hpp>
#include <vector>

namespace kyfan::detail {

/// Solves with a principal submatrix of a dense matrix, plus a diagonal, by Cholesky's method. It allocates only to
/// grow.
template <class Scalar>
class DenseSubmatrixSolver {
public:
    explicit DenseSubmatrixSolver(Index capacity = 0) : storage_(capacity * capacity), packed_(capacity) {}

    /// `shift(i)` is added to entry (i, i). False if the factorisation breaks down.
    template <class Matrix, class Shift>
    bool factor(const Matrix& matrix, const Subset& subset, Shift&& shift) {
        const Index size = subset.size();
        if (size > packed_.size()) {
            storage_.resize(size * size);
            packed_.resize(size);
        }
        Eigen::Map<MatrixX<Scalar>> block(storage_.data(), size, size);
        for (Index j = 0; j < size; ++j) {
            for (Index i = 0; i < size; ++i) {
                block(i, j) = static_cast<Scalar>(matrix(subset[i], subset[j]));
            }
            block(j, j) += shift(subset[j]);
        }
        return size == 0 || Eigen::LLT<Eigen::Ref<MatrixX<Scalar>>>(block).info() == Eigen::Success;
    }

    /// Replaces the subset's entries of `x` by the solution that has them as right-hand side.
    void solve(const Subset& subset, Out<Scalar> x) {
        const Index size = subset.size();
        const Eigen::Map<const MatrixX<Scalar>> block(storage_.data(), size, size);
        auto packed = packed_.head(size);
        subset.gather(x, packed);
        block.template triangularView<Eigen::Lower>().solveInPlace(packed);
        block.transpose().template triangularView<Eigen::Upper>().solveInPlace(packed);
        subset.scatter(packed, x);
    }

private:
    VectorX<Scalar> storage_;
    VectorX<Scalar> packed_;
};

/// The same for a sparse matrix. It allocates.
template <class Scalar>
class SparseSubmatrixSolver {
public:
    explicit SparseSubmatrixSolver(Index /*capacity*/ = 0) {}

    template <class Matrix, class Shift>
    bool factor(const Matrix& matrix, const Subset& subset, Shift&& shift) {
        const Index size = subset.size();
        if (size == 0) {
            return true;
        }
        Eigen::VectorXi position = Eigen::VectorXi::Constant(matrix.rows(), -1);
        std::vector<Eigen::Triplet<Scalar>> entries;
        for (int k = 0; k < size; ++k) {
            position[subset[k]] = k;
            entries.emplace_back(k, k, shift(subset[k]));
        }
        for_each_entry(matrix, [&](Index row, Index column, auto value) {
            if (position[row] >= 0 && position[column] >= 0) {
                entries.emplace_back(position[row], position[column], static_cast<Scalar>(value));
            }
        });
        Eigen::SparseMatrix<Scalar> block(size, size);
        block.setFromTriplets(entries.begin(), entries.end());
        factors_.reset();  // first, so that two never fill the memory at once
        factors_ = std::make_shared<const Factors>(block);
        packed_.resize(size);
        solution_.resize(size);
        return factors_->info() == Eigen::Success;
    }

    void solve(const Subset& subset, Out<Scalar> x) {
        if (subset.size() > 0) {
            subset.gather(x, packed_);
            solution_ = factors_->solve(packed_);
            subset.scatter(solution_, x);
        }
    }

private:
    using Factors = Eigen::SimplicialLLT<Eigen::SparseMatrix<Scalar>>;

    std::shared_ptr<const Factors> factors_;  // Eigen's sparse solvers cannot be copied, and solver states can
    VectorX<Scalar> packed_;
    VectorX<Scalar> solution_;
};

template <class Scalar, bool IsSparse>
using SubmatrixSolver = std::conditional_t<IsSparse, SparseSubmatrixSolver<Scalar>, DenseSubmatrixSolver<Scalar>>;

}  // namespace kyfan::detail
