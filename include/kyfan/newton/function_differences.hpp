#pragma once

#include <functional>
#include <kyfan/newton/sparse_differences.hpp>

namespace kyfan::detail {

/// The Jacobian of any function by differences within bounds, sparse if that pays. It keeps the pattern that it has
/// found.
template <class Scalar>
class FunctionDifferences final : Field<Scalar> {
    using Vector = VectorX<Scalar>;
    using Matrix = Eigen::SparseMatrix<Scalar>;

public:
    using Function = std::function<Vector(const Vector&)>;

    /// Only the bounds on the variables count.
    explicit FunctionDifferences(StandardForm<Scalar> bounds) : bounds_(std::move(bounds)) {}

    void use_pattern(const Matrix& pattern) { sparse_.use_pattern(pattern); }

    /// The moves suit a function with this relative error. False if the matrix is not finite, or is both large and
    /// dense.
    bool fill(Function function, const Vector& x, Scalar precision, Matrix& matrix);

    /// The same with an error of about `extrapolated_error()`, by Richardson's rule from moves of two lengths.
    bool fill_closely(const Function& function, const Vector& x, Scalar precision, Matrix& matrix);
    static Scalar extrapolated_error(Scalar precision) { return std::cbrt(precision * precision); }

private:
    /// A variable near zero moves as if it had this share of the size of x, unless it is nearer to a bound, where
    /// a pole may be.
    static constexpr Scalar least_share = Scalar(1e-3);

    bool evaluate(In<Scalar> x, Out<Scalar> out) override { return (out = function_(x)).allFinite(); }
    bool linearise(In<Scalar> /*x*/, In<Scalar> /*value*/, In<Scalar> /*units*/) override { return false; }

    StandardForm<Scalar> bounds_;
    SparseDifferences<Scalar> sparse_;
    Function function_;
};

template <class Scalar>
bool FunctionDifferences<Scalar>::fill(Function function, const Vector& x, Scalar precision, Matrix& matrix) {
    function_ = std::move(function);
    const Vector value = function_(x);
    const Vector room = (x - bounds_.lower().head(x.size())).cwiseMin(bounds_.upper().head(x.size()) - x);
    const Vector units = x.cwiseAbs().cwiseMax(room.cwiseMin(least_share * x.template lpNorm<Eigen::Infinity>()));
    if (x.size() > largest_preallocated) {
        const bool is_filled = sparse_.fill(*this, bounds_, precision, x, value, units, matrix);
        if (!sparse_.is_too_dense() || x.size() > DifferenceJacobian<Scalar>::largest) {
            return is_filled;
        }
    }
    MatrixX<Scalar> dense(x.size(), x.size());
    if (!DifferenceJacobian<Scalar>().fill(*this, bounds_, precision, x, value, units, dense)) {
        return false;
    }
    matrix = dense.sparseView();
    return true;
}

template <class Scalar>
bool FunctionDifferences<Scalar>::fill_closely(const Function& function, const Vector& x, Scalar precision,
                                               Matrix& matrix) {
    // A move is four times the root of the precision, and should here be its cube root.
    const Scalar coarse = extrapolated_error(precision) / 16;
    Matrix longer;
    if (!fill(function, x, coarse, matrix) || !fill(function, x, 4 * coarse, longer)) {
        return false;
    }
    // An entry that changes with the length as much as it is large is all curvature, as that of x³ at 0 is.
    matrix = matrix
                 .binaryExpr(longer,
                             [](Scalar entry, Scalar other) {
                                 return 2 * std::abs(other - entry) < std::abs(entry) ? 2 * entry - other : 0;
                             })
                 .eval();
    return true;
}

#ifdef KYFAN_COMPILED
extern template class FunctionDifferences<double>;
#endif

}  // namespace kyfan::detail
