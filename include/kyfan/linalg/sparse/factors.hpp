#pragma once

#include <Eigen/SparseCore>
#include <kyfan/core/types.hpp>
#include <kyfan/linalg/sparse/multifrontal.hpp>
#include <kyfan/linalg/sparse/ordering.hpp>
#include <kyfan/linalg/sparse/simplicial.hpp>
#include <optional>

namespace kyfan::detail {

/// Sparse direct factorisations of many matrices with one pattern. The order is approximate minimum degree on
/// A + Aᵀ (Amestoy, Davis and Duff, 1996). A very sparse factor is computed column by column, and any other by the
/// multifrontal method (Duff and Reid, 1983). LDLᵀ costs about `operations()` multiply-adds, and LU twice that
/// unless pivots are delayed. The first factorisation lays out the factor, and later ones reuse its memory.
/// One that would not fit throws a `Breakdown` before it begins.
template <class Scalar>
class SparseFactors {
public:
    using Matrix = Eigen::SparseMatrix<Scalar>;

    /// The matrix is square and compressed, and stores both triangles and its whole diagonal. Time and memory do
    /// not grow with the size of the factor.
    void analyse(const Matrix& a) {
        simplicial_.reset();
        multifrontal_.reset();
        elimination_ = sparse::fill_reducing_elimination<Scalar>(sparse::symmetric_graph(pattern_of(a)));
    }

    /// The multiply-adds of the symmetric factorisation.
    [[nodiscard]] double operations() const { return elimination_.operations; }
    /// The entries of one triangular factor, with its diagonal.
    [[nodiscard]] double entries() const { return elimination_.entries; }

    /// LDLᵀ of an equilibrated quasi-definite matrix, with static pivots. A pivot that is tiny, or whose sign is
    /// not that of the diagonal entry, is replaced, so the caller should refine. False if a number is not finite.
    bool factor_quasi_definite(const Matrix& a, const Deadline& deadline = {}) {
        is_simplicial_ = very_sparse();
        return is_simplicial_
                   ? prepared(simplicial_, a).factor_quasi_definite(a.valuePtr())
                   : prepared(multifrontal_, a).factor_quasi_definite(pattern_of(a), a.valuePtr(), deadline);
    }

    /// LU of an equilibrated matrix, in which a pivot is not zero and is at least `threshold` times the largest
    /// entry of its column. False if a number is not finite or a column has no pivot; rounding can hide the second
    /// in a singular matrix. If delayed pivots would fill the factor many times over, the threshold is dropped,
    /// and if that does not help the result is false too.
    bool factor(const Matrix& a, Scalar threshold, const Deadline& deadline = {}) {
        is_simplicial_ = very_sparse() && prepared(simplicial_, a).factor(a.valuePtr(), threshold);
        return is_simplicial_ ||
               prepared(multifrontal_, a).factor(pattern_of(a), a.valuePtr(), threshold, deadline);
    }

    /// Solves in place with the last factorisation, which must have succeeded.
    void solve(Out<Scalar> x) {
        if (is_simplicial_) {
            simplicial_->solve(x.data());
        } else if (multifrontal_) {
            multifrontal_->solve(x.data());
        }
    }

private:
    /// With fewer multiply-adds than this for each entry of the factor, assembling fronts and solving with them
    /// costs more than it saves.
    static constexpr double least_frontal_intensity = 27;

    static sparse::Pattern pattern_of(const Matrix& a) {
        return {static_cast<int>(a.cols()), a.outerIndexPtr(), a.innerIndexPtr()};
    }

    [[nodiscard]] bool very_sparse() const { return operations() <= least_frontal_intensity * entries(); }

    template <class Method>
    Method& prepared(std::optional<Method>& method, const Matrix& a) {
        return method ? *method : method.emplace(pattern_of(a), elimination_);
    }

    sparse::Elimination elimination_;
    std::optional<sparse::Simplicial<Scalar>> simplicial_;
    std::optional<sparse::Multifrontal<Scalar>> multifrontal_;
    bool is_simplicial_ = false;
};

}  // namespace kyfan::detail
