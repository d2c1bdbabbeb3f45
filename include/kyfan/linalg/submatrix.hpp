#pragma once

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <kyfan/linalg/held_matrix.hpp>
#include <vector>

namespace kyfan::detail {

/// A list of indices in ascending order, with room reserved for all of them.
class Subset {
public:
    explicit Subset(Index capacity = 0) : indices_(capacity) {}

    /// Keeps the i < count for which `keep(i)` holds, and says whether the list changed.
    template <class Keep>
    bool select(Index count, Keep&& keep) {
        if (count > indices_.size()) {
            indices_.conservativeResize(count);
        }
        const Index old_size = std::exchange(size_, 0);
        bool changed = false;
        for (Index i = 0; i < count; ++i) {
            if (keep(i)) {
                changed = changed || size_ >= old_size || indices_[size_] != i;
                indices_[size_++] = i;
            }
        }
        return changed || size_ != old_size;
    }

    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] Index operator[](Index k) const { return indices_[k]; }

    template <class Full, class Packed>
    void gather(const Full& full, Packed& packed) const {
        for (Index k = 0; k < size_; ++k) {
            packed[k] = full[indices_[k]];
        }
    }

    template <class Packed, class Full>
    void scatter(const Packed& packed, Full& full) const {
        for (Index k = 0; k < size_; ++k) {
            full[indices_[k]] = packed[k];
        }
    }

private:
    VectorX<Index> indices_;
    Index size_ = 0;
};

enum class Factorisation { cholesky, lu };

/// Solves with a principal submatrix of a dense matrix, plus a diagonal. It allocates only to grow.
template <class Scalar, Factorisation Kind>
class DenseSubmatrixSolver {
public:
    explicit DenseSubmatrixSolver(Index capacity = 0)
        : storage_(capacity * capacity), packed_(capacity), swaps_(capacity) {}

    /// `shift(i)` is added to entry (i, i). False if the factorisation breaks down.
    template <class Matrix, class Shift>
    bool factor(const Matrix& matrix, const Subset& subset, Shift&& shift) {
        const Index size = subset.size();
        if (size > packed_.size()) {
            storage_.resize(size * size);
            packed_.resize(size);
            swaps_.resize(size);
        }
        Eigen::Map<MatrixX<Scalar>> block(storage_.data(), size, size);
        for (Index j = 0; j < size; ++j) {
            for (Index i = 0; i < size; ++i) {
                block(i, j) = static_cast<Scalar>(matrix(subset[i], subset[j]));
            }
            block(j, j) += shift(subset[j]);
        }
        if (size == 0) {
            return true;
        }
        if constexpr (Kind == Factorisation::cholesky) {
            return Eigen::LLT<Eigen::Ref<MatrixX<Scalar>>>(block).info() == Eigen::Success;
        } else {
            // The kernel of PartialPivLU, which itself would allocate its pivots each time.
            struct : Eigen::Map<Eigen::VectorXi> {
                using StorageIndex [[maybe_unused]] = int;
            } swaps{{swaps_.data(), size}};
            int count = 0;
            Eigen::internal::partial_lu_inplace(block, swaps, count);
            return (block.diagonal().array() != 0).all();
        }
    }

    /// Replaces the subset's entries of `x` by the solution that has them as right-hand side.
    void solve(const Subset& subset, Out<Scalar> x) {
        const Index size = subset.size();
        const Eigen::Map<const MatrixX<Scalar>> block(storage_.data(), size, size);
        auto packed = packed_.head(size);
        subset.gather(x, packed);
        if constexpr (Kind == Factorisation::cholesky) {
            block.template triangularView<Eigen::Lower>().solveInPlace(packed);
            block.transpose().template triangularView<Eigen::Upper>().solveInPlace(packed);
        } else {
            for (Index k = 0; k < size; ++k) {
                std::swap(packed[k], packed[swaps_[k]]);
            }
            block.template triangularView<Eigen::UnitLower>().solveInPlace(packed);
            block.template triangularView<Eigen::Upper>().solveInPlace(packed);
        }
        subset.scatter(packed, x);
    }

private:
    VectorX<Scalar> storage_;
    VectorX<Scalar> packed_;
    Eigen::VectorXi swaps_;
};

/// The same for a sparse matrix. It allocates.
template <class Scalar, Factorisation Kind>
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
    using Factors =
        std::conditional_t<Kind == Factorisation::cholesky, Eigen::SimplicialLLT<Eigen::SparseMatrix<Scalar>>,
                           Eigen::SparseLU<Eigen::SparseMatrix<Scalar>>>;

    std::shared_ptr<const Factors> factors_;  // Eigen's sparse solvers cannot be copied, and solver states can
    VectorX<Scalar> packed_;
    VectorX<Scalar> solution_;
};

template <class Scalar, bool IsSparse, Factorisation Kind>
using SubmatrixSolver =
    std::conditional_t<IsSparse, SparseSubmatrixSolver<Scalar, Kind>, DenseSubmatrixSolver<Scalar, Kind>>;

}  // namespace kyfan::detail
