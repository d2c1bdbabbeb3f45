#pragma once

#include <kyfan/models/sensitivity/solved_form.hpp>
#include <numeric>

#ifndef KYFAN_COMPILED
#include <kyfan/models/sensitivity/linearised_derivative.hpp>
#endif

namespace kyfan {

/// How a solution moves when F changes. C is made of boxes, simplices, half-spaces, polyhedra, balls and cones, or
/// is such a set `Constrained`. The work is one factorisation, and each call then costs a solve with it. It keeps
/// no reference to its arguments.
///
/// Where there is no derivative, `exists()` is false, `message()` says why, and the other members throw
/// `std::domain_error`.
template <std::floating_point Scalar = double>
class Sensitivity {
    using Work = detail::AtLeastDouble<Scalar>;
    using Derivative = detail::SolutionDerivative<Work>;
    using Kind = detail::Irregularity::Kind;

public:
    using Vector = detail::VectorX<Scalar>;  ///< The type of every change and gradient.

    /// `result` must have converged, for this f and C in the Euclidean space.
    template <class F, class Set, RealVector X>
        requires(Bifunction<F, X> && !detail::Penalised<F> && detail::has_solved_form<Set>)
    Sensitivity(const F& f, const Set& C, const Result<X>& result) : size_(result.x.size()) {
        detail::checked_start<X>("Sensitivity: result.x", f, C, EuclideanSpace{}, result.x);
        if (!result.converged()) {
            detail::reject("Sensitivity: the result must have converged, but its status is ", result.status);
        }
        derivative_ = detail::solution_derivative(detail::solved_form<Work>(f, C, result));
        const auto& form = derivative_->form();
        // The multipliers of g are variables. Beside them, a result shows the rows only of a polyhedron.
        const Index of_g = form.variables() - size_;
        const Index rows = of_g > 0 ? result.multipliers.size() - of_g : form.rows();
        places_.resize(rows + of_g);
        std::iota(places_.begin(), places_.begin() + rows, form.variables());
        std::iota(places_.begin() + rows, places_.end(), size_);
    }

    /// Whether x has a derivative. It may have one although the multipliers have none.
    [[nodiscard]] bool exists() const { return kind() == Kind::none || kind() == Kind::dependent_rows; }

    /// Why x or the multipliers have no derivative; empty if both have one.
    [[nodiscard]] std::string message() const {
        const Index level = derivative_->irregularity().level;
        const Index variables = derivative_->form().variables();
        const std::string place = level < size_ ? detail::join("variable ", level)
                                                : (level < variables ? detail::join("constraint ", level - size_)
                                                                     : detail::join("row ", level - variables));
        switch (kind()) {
            case Kind::degenerate:
                return "The solution is degenerate: " + place +
                       " (counted from 0) is at a bound with a zero multiplier, so x moves in one way when F "
                       "rises and in another when it falls. After a loose solve, try a tighter one.";
            case Kind::singular:
                return "The solution is not unique, or too ill-conditioned to tell: it is loosest at " + place +
                       " (counted from 0).";
            case Kind::dependent_rows:
                return "The multipliers are not unique: the active constraints, " + place +
                       " (counted from 0) among them, depend on each other.";
            default:
                return {};
        }
    }

    /// The change of x when F changes by the vector dF, to first order.
    [[nodiscard]] Vector forward(const Vector& dF) const { return moved(dF, exists()).head(size_); }

    /// The same for the multipliers, in the order of `Result::multipliers`. A set that reports none has one for
    /// each row, in the order written.
    [[nodiscard]] Vector forward_multipliers(const Vector& dF) const {
        return moved(dF, kind() == Kind::none)(places_);
    }

    /// The gradient in F of vᵀx, so that backward(v).dot(dF) == v.dot(forward(dF)).
    [[nodiscard]] Vector backward(const Vector& v) const {
        return gradient(padded("v", v, derivative_->form().size()), exists());
    }

    /// That of vᵀx + wᵀ(the multipliers).
    [[nodiscard]] Vector backward(const Vector& v, const Vector& w) const {
        detail::require_size("Sensitivity: w", w.size(), "the number of multipliers", places_.size());
        Vector weights = padded("v", v, derivative_->form().size());
        weights(places_) = detail::finite_copy("Sensitivity: w", w);
        return gradient(weights, kind() == Kind::none);
    }

private:
    [[nodiscard]] Kind kind() const { return derivative_->irregularity().kind; }

    [[nodiscard]] Vector padded(const std::string& name, const Vector& given, Index size) const {
        detail::require_size("Sensitivity: " + name, given.size(), "the size of x", size_);
        detail::require_finite("Sensitivity: " + name, given);
        return (Vector(size) << given, Vector::Zero(size - size_)).finished();
    }

    void require(bool has_derivative) const {
        if (!has_derivative) {
            throw std::domain_error("kyfan: Sensitivity: " + message());
        }
    }

    [[nodiscard]] Vector moved(const Vector& dF, bool has_derivative) const {
        require(has_derivative);
        return derivative_->forward(padded("dF", dF, derivative_->form().variables()).template cast<Work>())
            .template cast<Scalar>();
    }

    [[nodiscard]] Vector gradient(const Vector& weights, bool has_derivative) const {
        require(has_derivative);
        return derivative_->backward(weights.template cast<Work>()).head(size_).template cast<Scalar>();
    }

    Index size_;
    std::shared_ptr<Derivative> derivative_;
    detail::VectorX<Index> places_;  // of the multipliers among the unknowns
};

/// The scalar type is that of the result.
template <class F, class Set, RealVector X>
Sensitivity(const F&, const Set&, const Result<X>&) -> Sensitivity<typename X::Scalar>;

}  // namespace kyfan
