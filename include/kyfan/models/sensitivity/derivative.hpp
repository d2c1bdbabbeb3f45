#pragma once

#include <kyfan/problem/standard_form.hpp>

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

/// What keeps the derivative of a solution from existing.
struct Irregularity {
    enum class Kind { none, dependent_rows, degenerate, singular };
    Kind kind = Kind::none;  ///< With dependent rows x has one, but the multipliers have none.
    Index level = 0;         ///< Where it shows most.
};

/// The derivative of (x, y) in F, and its adjoint. Threads may share it.
template <class Scalar>
class SolutionDerivative {
public:
    virtual ~SolutionDerivative() = default;

    [[nodiscard]] virtual Irregularity irregularity() const = 0;
    [[nodiscard]] virtual const StandardForm<Scalar>& form() const = 0;
    /// The change of (x, y).
    virtual VectorX<Scalar> forward(const VectorX<Scalar>& of_field) = 0;
    /// The gradient in F of weightsᵀ(x, y).
    virtual VectorX<Scalar> backward(VectorX<Scalar> weights) = 0;
};

/// kyfan::compiled holds the body.
template <class Scalar>
std::shared_ptr<SolutionDerivative<Scalar>> solution_derivative(SolvedForm<Scalar> solved);

}  // namespace kyfan::detail
