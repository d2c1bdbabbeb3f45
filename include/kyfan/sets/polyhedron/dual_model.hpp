#pragma once

#include <kyfan/linalg/box_quadratic.hpp>
#include <kyfan/sets/polyhedron/constraints.hpp>

namespace kyfan::detail {

/// The quadratic model of the dual function on a working set W of rows. Its Hessian is A_W D A_Wᵀ, where
/// D says how the point responds to the multipliers, plus a damping term that admits dependent rows.
template <class Scalar, bool IsSparse>
class DualModel {
    using Vector = VectorX<Scalar>;
    using Rows = typename Constraints<Scalar, IsSparse>::Matrix;

public:
    /// Up to this many rows, dense storage is faster even for a sparse polyhedron, and needs no allocation.
    static constexpr Index largest_dense = 96;

    DualModel(Index rows, Index columns)
        : DualModel(rows, columns, std::min(rows, IsSparse ? largest_dense : 2 * columns + 16)) {}

    /// `response` is the diagonal of D, and `reference` what it would be if no variable were at a bound.
    void build(const Rows& rows, const Subset& working, const Vector& response, const Vector& reference) {
        size_ = working.size();
        for (Index k = 0; k < size_; ++k) {
            units_[k] = rows.row(working[k]).cwiseAbs2().dot(reference.transpose());
        }
        if constexpr (IsSparse) {
            build_sparse(rows, working, response);
        } else {
            grow();
            scratch_ = response.cwiseSqrt();
            auto scaled = scaled_rows_.topRows(size_);
            for (Index k = 0; k < size_; ++k) {
                scaled.row(k) = rows.row(working[k]).cwiseProduct(scratch_.transpose());
            }
            dense().template triangularView<Eigen::Lower>() = scaled * scaled.transpose();
            finish_dense();
        }
        damping_ = 0;
    }

    /// Maximises gᵀp − ½pᵀHp within bounds on p. False if rounding makes H indefinite at this damping.
    bool maximise(Scalar damping, In<Scalar> gradient, In<Scalar> lower, In<Scalar> upper, Out<Scalar> step) {
        const auto solve = [&](auto& solver, auto&& hessian) {
            if (std::exchange(damping_, damping) != damping) {
                hessian.diagonal() = diagonal_.head(size_) + damping * units_.head(size_);
                solver.forget();
            }
            step.setZero();
            return solver.minimise(hessian, gradient, lower, upper, step);
        };
        if constexpr (IsSparse) {
            if (size_ > largest_dense) {
                return solve(sparse_.solver, sparse_.hessian);
            }
        }
        return solve(dense_solver_, dense());
    }

    /// In the norm of the damping term.
    [[nodiscard]] Scalar squared_length(In<Scalar> step) const { return step.cwiseAbs2().dot(units_.head(size_)); }

private:
    struct SparseModel {
        Eigen::SparseMatrix<Scalar> hessian;
        BoxQuadratic<Scalar, true> solver;
    };

    DualModel(Index rows, Index columns, Index capacity)
        : units_(rows),
          diagonal_(rows),
          scratch_(Vector::Zero(columns)),
          storage_(capacity * capacity),
          scaled_rows_(IsSparse ? 0 : capacity, columns),
          dense_solver_(capacity) {}

    Eigen::Map<MatrixX<Scalar>> dense() { return {storage_.data(), size_, size_}; }

    void grow() {
        if (size_ > scaled_rows_.rows()) {
            storage_.resize(size_ * size_);
            scaled_rows_.resize(size_, scaled_rows_.cols());
        }
    }

    void finish_dense() {
        dense().template triangularView<Eigen::StrictlyUpper>() = dense().transpose();
        diagonal_.head(size_) = dense().diagonal();
    }

    void build_sparse(const Rows& rows, const Subset& working, const Vector& response) {
        using Entry = typename Rows::InnerIterator;
        if (size_ <= largest_dense) {
            for (Index j = 0; j < size_; ++j) {
                for (Entry entry(rows, working[j]); entry; ++entry) {
                    scratch_[entry.col()] = entry.value() * response[entry.col()];
                }
                for (Index i = j; i < size_; ++i) {
                    dense()(i, j) = rows.row(working[i]).dot(scratch_.transpose());
                }
                for (Entry entry(rows, working[j]); entry; ++entry) {
                    scratch_[entry.col()] = 0;
                }
            }
            finish_dense();
            return;
        }
        Rows scaled(size_, rows.cols());
        scaled.reserve(rows.nonZeros());
        for (Index k = 0; k < size_; ++k) {
            scaled.startVec(k);
            for (Entry entry(rows, working[k]); entry; ++entry) {
                if (response[entry.col()] > 0) {
                    scaled.insertBack(k, entry.col()) = entry.value() * std::sqrt(response[entry.col()]);
                }
            }
        }
        scaled.finalize();
        Eigen::SparseMatrix<Scalar> identity(size_, size_);  // makes room for the damping
        identity.setIdentity();
        sparse_.hessian = scaled * scaled.transpose();
        sparse_.hessian += 0 * identity;
        diagonal_.head(size_) = sparse_.hessian.diagonal();
    }

    Index size_ = 0;
    Scalar damping_ = 0;
    Vector units_;
    Vector diagonal_;
    Vector scratch_;
    Vector storage_;
    Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> scaled_rows_;
    BoxQuadratic<Scalar, false> dense_solver_;
    [[no_unique_address]] Maybe<IsSparse, SparseModel> sparse_;
};

}  // namespace kyfan::detail
