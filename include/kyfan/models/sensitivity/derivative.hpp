#pragma once

#include <kyfan/newton/linearised_solution.hpp>
#include <kyfan/newton/row_multipliers.hpp>
#include <mutex>

namespace kyfan::detail {

/// A solution in standard form, with the Jacobian of F there.
template <class Scalar>
struct SolvedForm {
    StandardForm<Scalar> form;
    VectorX<Scalar> x, field;
    VectorX<Scalar> multipliers{};  ///< Of the rows, if they are known.
    Eigen::SparseMatrix<Scalar> jacobian{};
    Scalar precision = epsilon<Scalar>;  ///< Of the Jacobian.
};

/// The derivative of (x, y) in F, and its adjoint. Threads may share it.
template <class Scalar>
class SolutionDerivative {
    using Vector = VectorX<Scalar>;
    using Linearised = LinearisedSolution<Scalar>;

public:
    using Flaw = typename Linearised::Flaw;

    explicit SolutionDerivative(SolvedForm<Scalar> solved)
        : solved_(std::move(solved)),
          z_(solved_.form.size()),
          forward_(solved_.form, solved_.jacobian, solved_.precision) {
        const bool has_multipliers = solved_.multipliers.size() == form().rows();
        if (has_multipliers) {
            factor_with(solved_.multipliers);
        }
        // Of many multipliers, a solve may return some that are zero by chance. An interior point does not.
        if (!has_multipliers || (flaw_.kind == Flaw::Kind::degenerate && form().rows() > 0)) {
            factor_with(RowMultipliers<Scalar>(solved_.x, solved_.field, slopes()).on(form()));
        }
    }

    [[nodiscard]] const Flaw& flaw() const { return flaw_; }
    [[nodiscard]] const StandardForm<Scalar>& form() const { return solved_.form; }

    /// The change of (x, y).
    Vector forward(const Vector& of_field) {
        const std::scoped_lock guard(lock_);
        return forward_.solve((Vector(z_.size()) << of_field, Vector::Zero(form().rows())).finished());
    }

    /// The gradient in F of weightsᵀ(x, y). The transposed equations are those of the transposed Jacobian, with the
    /// weights of y as a move of the rows' bounds the other way.
    Vector backward(Vector weights) {
        const std::scoped_lock guard(lock_);
        weights.tail(form().rows()) *= -1;
        return transposed().solve(weights).head(form().variables());
    }

private:
    void factor_with(const Vector& multipliers) {
        z_ << solved_.x, multipliers;
        flaw_ = forward_.factor_at(z_, solved_.field);
    }

    /// Of F, were its terms to vanish over the size of x.
    [[nodiscard]] Vector slopes() const {
        const Scalar size = solved_.x.template lpNorm<Eigen::Infinity>();
        const Scalar terms = (solved_.jacobian.cwiseAbs() * solved_.x.cwiseAbs() + solved_.field.cwiseAbs())
                                 .template lpNorm<Eigen::Infinity>();
        return Vector::Constant(solved_.x.size(), size > 0 && terms > 0 ? terms / size : 1);
    }

    Linearised& transposed() {
        if (!has_transposed_) {
            const Eigen::SparseMatrix<Scalar> turned = solved_.jacobian.transpose();
            if ((turned - solved_.jacobian).squaredNorm() > 0) {
                backward_.emplace(solved_.form, turned, solved_.precision).factor_like(forward_);
            }
            has_transposed_ = true;
        }
        return backward_ ? *backward_ : forward_;
    }

    SolvedForm<Scalar> solved_;
    Vector z_;
    Linearised forward_;
    std::optional<Linearised> backward_;  // none if the Jacobian is symmetric
    bool has_transposed_ = false;
    Flaw flaw_;
    std::mutex lock_;
};

}  // namespace kyfan::detail
