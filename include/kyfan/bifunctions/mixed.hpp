#pragma once

#include <cmath>
#include <kyfan/core/concepts.hpp>

namespace kyfan {

/// g(x) = weight·‖x‖₁.
class L1Norm {
public:
    /// The weight must be finite and at least 0.
    explicit L1Norm(double weight = 1) : weight_(weight) { detail::require_nonnegative("L1Norm: weight", weight); }

    [[nodiscard]] double weight() const { return weight_; }  ///< The factor on ‖x‖₁.

    /// g(x).
    template <RealVector X>
    [[nodiscard]] typename X::Scalar value(const X& x) const {
        return static_cast<typename X::Scalar>(weight_) * x.template lpNorm<1>();
    }

    /// The soft threshold of x at step·weight.
    template <RealVector X>
    void prox(typename X::Scalar step, const X& x, X& out) const {
        const auto threshold = step * static_cast<typename X::Scalar>(weight_);
        out = x - x.cwiseMax(-threshold).cwiseMin(threshold);
    }

private:
    double weight_;
};

namespace detail {

template <class F>
struct VectorOfPart {};
template <class F>
    requires requires { typename F::Vector; }
struct VectorOfPart<F> {
    using Vector = typename F::Vector;
};

template <class F, class G>
class Mixed : public VectorOfPart<F> {
public:
    Mixed(F smooth, G penalty) : smooth_(std::move(smooth)), penalty_(std::move(penalty)) {}

    [[nodiscard]] const F& smooth() const { return smooth_; }
    [[nodiscard]] const G& penalty() const { return penalty_; }

    [[nodiscard]] Index dimension() const
        requires requires(const F& f) { f.dimension(); }
    {
        return smooth_.dimension();
    }

    template <RealVector X>
        requires Bifunction<F, X> && ProximableFunction<G, X>
    typename X::Scalar operator()(const X& x, const X& y) const {
        return smooth_(x, y) + (penalty_.value(y) - penalty_.value(x));
    }

    /// The part from g is a subgradient at a point very near y, read off a short prox step.
    template <RealVector X>
        requires Bifunction<F, X> && ProximableFunction<G, X>
    void gradient(const X& x, const X& y, X& out) const {
        using Scalar = typename X::Scalar;
        const Scalar step = std::sqrt(epsilon<Scalar>) * std::max(Scalar(1), y.template lpNorm<Eigen::Infinity>());
        X nearest = y;
        penalty_.prox(step, y, nearest);
        smooth_.gradient(x, y, out);
        out += (y - nearest) / step;
    }

private:
    F smooth_;
    G penalty_;
};

}  // namespace detail

/// The mixed equilibrium problem of f(x,y) + g(y) − g(x), for a convex g that may be nonsmooth: `L1Norm`, or
/// any `ProximableFunction`.
template <class F, class G>
    requires(!detail::Penalised<F>)
detail::Mixed<F, G> mixed(F f, G g) {
    return {std::move(f), std::move(g)};
}

}  // namespace kyfan
