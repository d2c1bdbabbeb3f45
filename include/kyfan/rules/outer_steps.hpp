#pragma once

#include <kyfan/rules/maps.hpp>
#include <kyfan/rules/sequence.hpp>

namespace kyfan {

/// The predictor's step is a·λ and the corrector's b·λ.
struct StepWeights {
    double predictor = 1;  ///< a.
    double corrector = 1;  ///< b.
};

/// Scales w by 1 − δ_k, which makes the limit the solution of least norm, at an error of order δ_k.
struct Shrinkage {
    Sequence weight = detail::harmonic;  ///< δ_k → 0, with an infinite sum.

    void validate(const detail::Theorem& theorem) const { theorem.require_anchoring("Shrinkage::weight", weight); }
};

/// The outer step x⁺ = α_k h(x) + (1 − α_k)Tz, for a contraction h. The limit is the common solution that is the
/// projection of its own image under h.
template <class Contraction, class T>
class ViscosityStep {
public:
    static constexpr bool anchored = true;

    /// `weight` is α_k → 0, with an infinite sum.
    ViscosityStep(Contraction h, T map, Sequence weight = detail::harmonic)
        : h_(std::move(h)), map_(std::move(map)), weight_(std::move(weight)) {}

    /// @privatesection
    void validate(const detail::Theorem& theorem) const {
        theorem.require_anchoring("ViscosityStep: weight", weight_);
    }
    [[nodiscard]] const detail::Map<T>& map() const { return map_; }
    [[nodiscard]] double anchor_weight(std::int64_t k) const { return weight_(k); }

    /// Leaves x⁺ in `next`.
    template <class Space, class Vector>
    void combine(const Space& space, std::int64_t k, const Vector& x, const Vector& /*w*/, const Vector& z,
                 Vector& next, Vector& scratch) const {
        h_.apply(space, x, scratch);
        map_.apply(space, z, next);
        next += static_cast<typename Vector::Scalar>(weight_(k)) * (scratch - next);
    }

private:
    detail::Map<Contraction> h_;
    detail::Map<T> map_;
    Sequence weight_;
};

/// The outer step x⁺ = α_k(γ_k w + (1 − γ_k)Tw) + (1 − α_k)Tz, for a quasi-nonexpansive T.
template <class T>
class IshikawaStep {
public:
    static constexpr bool anchored = false;

    /// `weight` is α_k, away from 0 and 1; `inner_weight` is γ_k → 1.
    explicit IshikawaStep(
        T map, Sequence weight = 0.1, Sequence inner_weight = [](double k) { return 1 - 1 / (k + 2); })
        : map_(std::move(map)), weight_(std::move(weight)), inner_weight_(std::move(inner_weight)) {}

    /// @privatesection
    void validate(const detail::Theorem& theorem) const {
        theorem.require_averaging("IshikawaStep: weight", weight_);
        const double first = inner_weight_(1);
        theorem.require(inner_weight_.is_constant() ? first == 1 : first >= 0 && first <= 1,
                        "IshikawaStep: inner_weight", first, "in [0, 1], tending to 1");
    }
    [[nodiscard]] const detail::Map<T>& map() const { return map_; }
    static double anchor_weight(std::int64_t /*k*/) { return 0; }

    template <class Space, class Vector>
    void combine(const Space& space, std::int64_t k, const Vector& /*x*/, const Vector& w, const Vector& z,
                 Vector& next, Vector& scratch) const {
        using Scalar = typename Vector::Scalar;
        map_.apply(space, w, scratch);
        scratch += static_cast<Scalar>(inner_weight_(k)) * (w - scratch);
        map_.apply(space, z, next);
        next += static_cast<Scalar>(weight_(k)) * (scratch - next);
    }

private:
    detail::Map<T> map_;
    Sequence weight_;
    Sequence inner_weight_;
};

}  // namespace kyfan
