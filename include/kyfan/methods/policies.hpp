#pragma once

#include <kyfan/core/concepts.hpp>
#include <kyfan/rules/inertia.hpp>
#include <kyfan/rules/step_rules.hpp>
#include <tuple>

namespace kyfan::detail {

// A method takes its policies in any order. A kind is a trait that recognises one of them.

template <class T>
using GeometryKind = std::bool_constant<BregmanFunction<T>>;
template <class T>
using StepKind = std::bool_constant<StepRule<T>>;
template <class T>
using InertiaKind = std::bool_constant<InertiaRule<T>>;

template <class Type>
struct Exactly {
    template <class T>
    using Kind = std::is_same<T, Type>;
};

/// The policy of this kind, or else the fallback.
template <template <class> class Kind, class Fallback>
Fallback pick(Fallback fallback) {
    return fallback;
}

template <template <class> class Kind, class Fallback, class First, class... Others>
auto pick(Fallback fallback, const First& first, const Others&... others) {
    if constexpr (Kind<First>::value) {
        static_assert((!Kind<Others>::value && ...), "kyfan: a method was given two policies of one kind");
        return first;
    } else {
        return pick<Kind>(std::move(fallback), others...);
    }
}

template <class Type, class... Policies>
Type pick_exactly(Type fallback, const Policies&... policies) {
    return pick<Exactly<Type>::template Kind>(std::move(fallback), policies...);
}

template <template <class> class Kind, class Fallback, class... Policies>
using Picked = decltype(pick<Kind>(std::declval<Fallback>(), std::declval<const Policies&>()...));

template <class T, class... Types>
concept OneOf = (std::same_as<T, Types> || ...);

template <class Policy>
void validate_policy(const Policy& policy, const Theorem& theorem) {
    if constexpr (StepRule<Policy>) {
        require_positive("the initial step", std::optional<double>(policy.initial()).value_or(1));
    }
    if constexpr (requires { policy.validate(theorem); }) {
        policy.validate(theorem);
    }
}

inline void validate_constant_inertia(const ConstantInertia& rule, const Theorem& theorem, double bound,
                                      std::string_view allowed) {
    require(std::isfinite(rule.inertia), "ConstantInertia::inertia", rule.inertia, "finite");
    theorem.require(rule.inertia >= 0 && rule.inertia < bound, "ConstantInertia::inertia", rule.inertia, allowed);
}

}  // namespace kyfan::detail
