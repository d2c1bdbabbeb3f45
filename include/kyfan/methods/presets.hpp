#pragma once

#include <kyfan/methods/extragradient.hpp>
#include <numbers>

/// The published variants of the extragradient family, each a choice of its policies.
namespace kyfan::presets {

/// Korpelevich, with a step below 1/L; for a bifunction Tran, with one below 1/(2c₁) and 1/(2c₂).
inline auto korpelevich(double step) { return Extragradient(FixedStep{step}, detail::Preset{"Korpelevich"}); }

/// Hieu; on a variational inequality, Yang.
inline auto hieu(const AdaptiveStep& rule = {}) { return Extragradient(rule, detail::Preset{"Hieu"}); }

/// The adaptive rule with ζ = ζ′(2 − √2 − θ).
struct EnhancedStep {
    std::optional<double> initial_step = std::nullopt;  ///< λ₁; measured if not given.
    double safety = 0.9;                                ///< ζ′ in (0, 1).
    double margin = 0.05;                               ///< θ in (0, 2 − √2).

    /// The same as an `AdaptiveStep`, for any method that takes one.
    [[nodiscard]] AdaptiveStep rule() const { return {initial_step, safety * (2 - std::numbers::sqrt2 - margin)}; }

    /// @privatesection
    [[nodiscard]] detail::Preset preset(std::string_view name) const {
        return {name, [*this](const detail::Theorem& theorem) {
                    theorem.require(safety > 0 && safety < 1, "EnhancedStep::safety", safety, "in (0, 1)");
                    theorem.require(margin > 0 && margin < 2 - std::numbers::sqrt2, "EnhancedStep::margin", margin,
                                    "in (0, 2 - sqrt 2)");
                }};
    }
};

/// Wairojjana: the extragradient method with that rule, and no weights on its steps.
inline auto wairojjana(const EnhancedStep& step = {}) {
    return Extragradient(step.rule(), step.preset("Wairojjana"));
}

/// Zeghad's enhanced extragradient method: 0 < b ≤ a < 1/ζ and b < 1/(2ζ).
inline auto enhanced(const EnhancedStep& step = {}, const StepWeights& weights = {1.2, 1}) {
    return Extragradient(step.rule(), weights, step.preset("enhanced extragradient"));
}

/// The same with the corrector on the half-space.
inline auto enhanced_subgradient(const EnhancedStep& step = {}, const StepWeights& weights = {1.2, 1}) {
    return SubgradientExtragradient(step.rule(), weights, step.preset("enhanced subgradient extragradient"));
}

/// Eskandani: the extragradient method in the geometry of φ, with a step that never grows.
template <BregmanFunction Phi>
auto eskandani(const Phi& phi, const AdaptiveStep& rule = {}) {
    return BregmanExtragradient(phi, rule, detail::Preset{"Eskandani"});
}

/// Zeghad's modified Bregman extragradient method, with the conditions of `enhanced`.
template <BregmanFunction Phi>
auto modified_bregman(const Phi& phi, const NonmonotoneStep& rule = {.safety = 0.45},
                      const StepWeights& weights = {1.2, 1}) {
    return BregmanExtragradient(phi, rule, weights, detail::Preset{"modified Bregman extragradient"});
}

/// The step must be below 1/L.
inline auto censor_gibali_reich(double step) {
    return SubgradientExtragradient(FixedStep{step}, detail::Preset{"Censor-Gibali-Reich"});
}

/// The corrector's weight b must be below the cap, and is 0.9 of it if not given.
inline auto dadashi(const RatioStep& rule, std::optional<double> corrector_weight = std::nullopt) {
    return SubgradientExtragradient(rule, StepWeights{1, corrector_weight.value_or(0.9 * rule.cap)},
                                    detail::Preset{"Dadashi"});
}

/// Rehman: as `dadashi`, but on C and with inertia θ < 1/3; the cap must be below (1 − 3θ)/(1 − θ)².
inline auto rehman(const RatioStep& rule, std::optional<double> corrector_weight = std::nullopt,
                   const ConstantInertia& inertia = {}) {
    return Extragradient(rule, StepWeights{1, corrector_weight.value_or(0.9 * rule.cap)}, inertia,
                         detail::Preset{"Rehman"});
}

/// Zeghad's improved inertial subgradient extragradient method: b < 2/(1 + ζ). It finds the solution of least norm.
inline auto improved_inertial(const NonmonotoneStep& rule = {}, double corrector_weight = 1,
                              const BoundedInertia& inertia = {}, const Shrinkage& shrinkage = {}) {
    return SubgradientExtragradient(rule, StepWeights{1, corrector_weight}, inertia, shrinkage,
                                    detail::Preset{"improved inertial subgradient extragradient"});
}

/// Husain and Asad.
template <class Contraction, class T>
auto viscosity(const ViscosityStep<Contraction, T>& outer, const AdaptiveStep& rule = {}) {
    return Extragradient(rule, outer, detail::Preset{"viscosity extragradient"});
}

/// Ngamkhum, Punpeng and Khonchaliew. It finds the common solution of least norm.
template <class T>
auto ishikawa_inertial(const IshikawaStep<T>& outer, const NonmonotoneStep& rule = {.safety = 0.4},
                       const StepWeights& weights = {1.2, 1.2}, const BoundedInertia& inertia = {},
                       const Shrinkage& shrinkage = {}) {
    return Extragradient(rule, weights, inertia, shrinkage, outer,
                         detail::Preset{"Ishikawa inertial extragradient"});
}

}  // namespace kyfan::presets
