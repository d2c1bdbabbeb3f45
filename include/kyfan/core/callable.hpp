#pragma once

#include <functional>
#include <kyfan/core/errors.hpp>
#include <kyfan/core/types.hpp>
#include <string_view>

namespace kyfan::detail {

template <class Value, class Vector>
concept VectorLike = RealVector<std::remove_cvref_t<Value>> &&
                     std::same_as<typename std::remove_cvref_t<Value>::Scalar, typename Vector::Scalar>;

/// Users' functions give a vector in one of two ways: `g(arguments...)` returns it, or
/// `g(arguments..., out)` fills it.
template <class Function, class Vector, class... Arguments>
concept YieldsVector = std::invocable<Function&, const Arguments&..., Vector&> ||
                       VectorLike<std::invoke_result_t<Function&, const Arguments&...>, Vector>;

template <class Function, class Vector, class... Arguments>
void call_into(std::string_view name, Function& function, Vector& out, const Arguments&... arguments) {
    const Index size = out.size();
    if constexpr (std::invocable<Function&, const Arguments&..., Vector&>) {
        function(arguments..., out);
        require_size(name, out.size(), "the size of x", size);
    } else {
        // A callable that returns an expression over a converted argument needs that argument kept alive.
        [&](const auto& value) {
            require_size(name, checked_column(name, value).rows(), "the size of x", size);
            out.noalias() = value.matrix();
        }(function(arguments...));
    }
}

template <class Signature>
struct FirstVectorOf {};
template <class Value, class First, class... Others>
    requires RealVector<std::remove_cvref_t<First>>
struct FirstVectorOf<std::function<Value(First, Others...)>> {
    using Vector = PlainVector<std::remove_cvref_t<First>>;
};

/// Has a member type `Vector` if the callable names the type of its first parameter.
template <class Function>
struct VectorOfCallable {};
template <class Function>
    requires requires(Function function) { std::function(function); }
struct VectorOfCallable<Function> : FirstVectorOf<decltype(std::function(std::declval<Function>()))> {};

}  // namespace kyfan::detail
