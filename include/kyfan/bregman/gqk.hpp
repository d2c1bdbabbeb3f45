#pragma once

#include <kyfan/bregman/separable.hpp>
#include <kyfan/linalg/scalar_prox.hpp>
#include <kyfan/linalg/submatrix.hpp>

namespace kyfan {
namespace detail {

/// A symmetric positive definite matrix with its Cholesky factor.
template <class Scalar, bool IsSparse>
struct FactoredForm {
    using Matrix = std::conditional_t<IsSparse, Eigen::SparseMatrix<Scalar>, MatrixX<Scalar>>;

    explicit FactoredForm(Matrix symmetric) : matrix(std::move(symmetric)), factor(matrix) {
        if (matrix.size() > 0 && factor.info() != Eigen::Success) {
            reject("GQK: A is indefinite or singular, but must be positive definite");
        }
    }

    Matrix matrix;
    std::conditional_t<IsSparse, Eigen::SimplicialLLT<Eigen::SparseMatrix<Scalar>>, Eigen::LLT<MatrixX<Scalar>>>
        factor;
};

/// φ = ½xᵀHx, so ∇φ = W⁻¹Hx in a space with weights W.
template <class Vector, class Space, bool IsSparse>
class QuadraticGeometry : public GeometryBase<Vector, Space> {
public:
    using Scalar = typename Vector::Scalar;
    using Form = FactoredForm<Scalar, IsSparse>;

    QuadraticGeometry(std::shared_ptr<const Form> form, const Space& space)
        : GeometryBase<Vector, Space>(space, form->matrix.rows()),
          form_(std::move(form)),
          move_(this->dimension()),
          bent_(move_.size()) {}

    [[nodiscard]] const Form& form() const { return *form_; }
    [[nodiscard]] auto weights() const {
        return this->space().weigh(VectorX<Scalar>::Ones(this->dimension()).array());
    }

    void gradient(In<Scalar> x, Out<Scalar> image) const {
        image.noalias() = form_->matrix * x;
        image.array() /= weights();
    }

    Scalar distance(In<Scalar> x, In<Scalar> /*x_image*/, In<Scalar> y, In<Scalar> /*y_image*/) {
        move_ = x - y;
        gradient(move_, bent_);
        return this->space().dot(move_, bent_) / 2;
    }

private:
    std::shared_ptr<const Form> form_;
    VectorX<Scalar> move_, bent_;
};

enum class Storage { dense, sparse, diagonal };

template <class Matrix>
inline constexpr Storage storage_of =
    Diagonal<Matrix> ? Storage::diagonal : (Sparse<HeldType<const Matrix&>> ? Storage::sparse : Storage::dense);

}  // namespace detail

/// A general quadratic kernel: φ = ½xᵀAx and D(x,y) = ½(x − y)ᵀA(x − y), for a symmetric positive definite A
/// that is dense, sparse or `d.asDiagonal()`. A is copied and factored once. In a space with weights W the
/// matrix is √W·A·√W.
template <std::floating_point Scalar = double, detail::Storage Kind = detail::Storage::dense>
class GQK {
    static constexpr bool sparse = Kind == detail::Storage::sparse;
    using Form = detail::FactoredForm<Scalar, sparse>;

public:
    using Vector = detail::VectorX<Scalar>;  ///< A column in the scalar type of A.

    /// Throws `std::invalid_argument` unless A is positive definite, and symmetric to half the digits of its type.
    template <RealMatrix Matrix>
    explicit GQK(const Matrix& A) {
        const typename Form::Matrix matrix = *detail::hold(A);
        detail::require_square("GQK: A", matrix, "its number of rows", matrix.rows());
        const Scalar norm = detail::checked_norm("GQK: A", matrix);
        const typename Form::Matrix transposed = matrix.transpose();
        if (norm > 0 && (matrix - transposed).norm() > std::sqrt(detail::epsilon<Scalar>) * norm) {
            detail::reject("GQK: A differs from its transpose, but must be symmetric");
        }
        form_ = std::make_shared<const Form>((matrix + transposed) / 2);
    }

    /// ½xᵀAx.
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        X image = x;
        gradient(x, image);
        return x.dot(image) / 2;
    }

    /// Sets `out` to Ax.
    template <RealVector X>
    void gradient(const X& x, X& out) const {
        detail::require_square("GQK: A", form_->matrix, "the size of x", x.size());
        out = form_->matrix.template cast<typename X::Scalar>() * x;
    }

    template <class X, class Space>
    [[nodiscard]] detail::QuadraticGeometry<X, Space, sparse> geometry(const Space& space, Index dimension) const {
        using Target = typename X::Scalar;
        detail::require_square("GQK: A", form_->matrix, "the size of x", dimension);
        if constexpr (std::same_as<Target, Scalar> && !Space::weighted) {
            return {form_, space};
        } else {
            const detail::VectorX<Target> roots =
                space.weigh(detail::VectorX<Target>::Ones(dimension).array()).sqrt();
            return {std::make_shared<const detail::FactoredForm<Target, sparse>>(
                        roots.asDiagonal() * form_->matrix.template cast<Target>() * roots.asDiagonal()),
                    space};
        }
    }

private:
    std::shared_ptr<const Form> form_;
};

/// A diagonal A is separable, and so as cheap as SED.
template <std::floating_point Scalar>
class GQK<Scalar, detail::Storage::diagonal> : public detail::Separable<GQK<Scalar, detail::Storage::diagonal>> {
public:
    using Vector = detail::VectorX<Scalar>;

    template <detail::Diagonal Matrix>
    explicit GQK(const Matrix& A)
        : diagonal_(detail::share<Scalar>(detail::finite_copy("GQK: the diagonal of A", A.diagonal()))) {
        for (Index i = 0; i < diagonal_->size(); ++i) {
            if ((*diagonal_)[i] <= 0) {
                detail::reject("GQK: A(", i, ", ", i, ") is ", (*diagonal_)[i],
                               ", but A must be positive definite");
            }
        }
    }

    [[nodiscard]] detail::SquareKernel<Scalar> kernel(Index i) const { return {(*diagonal_)[i]}; }
    [[nodiscard]] GQK segment(Index start, Index size) const {
        return GQK(diagonal_->segment(start, size).asDiagonal());
    }
    void require_dimension(Index dimension) const {
        detail::require_size("GQK: A", diagonal_->size(), "the size of x", dimension);
    }

private:
    detail::SharedVector<Scalar> diagonal_;
};

/// The scalar type and the storage are those of A.
template <RealMatrix Matrix>
GQK(const Matrix&) -> GQK<typename Matrix::Scalar, detail::storage_of<Matrix>>;

}  // namespace kyfan
