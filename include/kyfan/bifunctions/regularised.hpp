#pragma once

#include <kyfan/bifunctions/mixed.hpp>
#include <kyfan/bifunctions/variational.hpp>
#include <kyfan/linalg/held_matrix.hpp>

namespace kyfan::detail {

/// The variational inequality of scale·F(x) + weight·(x − centre), which is strongly monotone if F is monotone.
template <class F, class VectorType>
class Regularised : public FieldBifunction<Regularised<F, VectorType>, VectorType> {
public:
    using Vector = VectorType;
    using Scalar = typename Vector::Scalar;

    Regularised(F f, Scalar scale, Scalar weight, Vector centre)
        : f_(std::move(f)), scale_(scale), weight_(weight), centre_(std::move(centre)) {}

    void field(const Vector& x, Vector& out) const {
        evaluate_field(f_, x, out);
        out = scale_ * out + weight_ * (x - centre_);
    }

    bool refine_field(const Vector& x, double tolerance, Vector& out, Vector& lost) const
        requires Refinable<F, Vector>
    {
        const bool refined = weight_ == 0 && f_.refine_field(x, tolerance / static_cast<double>(scale_), out, lost);
        out *= refined ? scale_ : 1;
        return refined;
    }

    [[nodiscard]] auto jacobian() const
        requires(HasConstantJacobian<F> && !Distributed<F>)
    {
        return regularised(evaluated(f_.jacobian()));
    }

    [[nodiscard]] auto jacobian(const Vector& x) const
        requires(!Distributed<F>) && requires(const F& f) { f.jacobian(x); }
    {
        return regularised(evaluated(f_.jacobian(x)));
    }

private:
    template <class Matrix>
    Matrix regularised(const Matrix& matrix) const {
        Matrix identity = matrix;
        identity.setIdentity();
        return scale_ * matrix + weight_ * identity;
    }

    F f_;
    Scalar scale_;
    Scalar weight_;
    Vector centre_;
};

template <class G>
struct ScaledFunction {
    G g;
    double scale;

    template <class X>
    auto value(const X& x) const {
        return static_cast<typename X::Scalar>(scale) * g.value(x);
    }
    template <class X>
    void prox(typename X::Scalar step, const X& x, X& out) const {
        g.prox(static_cast<typename X::Scalar>(scale) * step, x, out);
    }
};

/// The bifunction of a problem, times `scale`, plus weight·⟨x − centre, y − x⟩.
template <class Problem>
auto regularise(const Problem& problem, double scale, double weight, const typename Problem::Vector& centre) {
    using Scalar = typename Problem::Scalar;
    const Regularised smooth(problem.function(), static_cast<Scalar>(scale), static_cast<Scalar>(weight), centre);
    if constexpr (!Problem::penalised) {
        return smooth;
    } else if constexpr (std::same_as<typename Problem::PenaltyFunction, L1Norm>) {
        return mixed(smooth, L1Norm(scale * problem.penalty_function().weight()));
    } else {
        return mixed(smooth, ScaledFunction<typename Problem::PenaltyFunction>{problem.penalty_function(), scale});
    }
}

}  // namespace kyfan::detail
