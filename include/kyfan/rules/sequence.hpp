#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <kyfan/core/errors.hpp>
#include <utility>

namespace kyfan {

/// A parameter that varies with the iteration k = 1, 2, …: any callable of k, or a constant.
class Sequence {
public:
    // Implicit on purpose, so that `.weight = 0.5` and `.weight = [](double k) { … }` both read well.
    Sequence(double constant) : constant_(constant) {}  // NOLINT(google-explicit-constructor)

    template <class Function>
        requires std::is_invocable_r_v<double, Function&, double>
    Sequence(Function function) : function_(std::move(function)) {}  // NOLINT(google-explicit-constructor)

    /// The callable is given k as a double, so `1 / (k + 1)` is never an integer division.
    double operator()(std::int64_t k) const { return function_ ? function_(static_cast<double>(k)) : constant_; }

    [[nodiscard]] bool is_constant() const { return !function_; }

private:
    double constant_ = 0;
    std::function<double(double)> function_;
};

namespace detail {

/// Conditions of a convergence theorem, which `Options::allow_unproven` waives.
class Theorem {
public:
    explicit Theorem(bool enforced) : enforced_(enforced) {}

    void require(bool holds, std::string_view name, double value, std::string_view allowed) const {
        if (enforced_ && !holds) {
            reject(name, " is ", value, ", but convergence is proved only if it is ", allowed,
                   "; set Options::allow_unproven to run it anyway");
        }
    }

private:
    bool enforced_;
};

}  // namespace detail
}  // namespace kyfan
