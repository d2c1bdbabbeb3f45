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
    /// The same for every k. Both constructors are implicit, so that `.weight = 0.5` and
    /// `.weight = [](double k) { … }` both read well.
    Sequence(double constant) : constant_(constant) {}  // NOLINT(google-explicit-constructor)

    /// `function(k)` is the value at iteration k.
    template <class Function>
        requires std::is_invocable_r_v<double, Function&, double>
    Sequence(Function function) : function_(std::move(function)) {}  // NOLINT(google-explicit-constructor)

    /// The callable is given k as a double, so `1 / (k + 1)` is never an integer division.
    double operator()(std::int64_t k) const { return function_ ? function_(static_cast<double>(k)) : constant_; }

    /// True if it was made from a number, and false for any callable.
    [[nodiscard]] bool is_constant() const { return !function_; }

private:
    double constant_ = 0;
    std::function<double(double)> function_;
};

namespace detail {

inline double harmonic(double k) { return 1 / (k + 1); }

/// A point among the parameters of a method, kept in a type wide enough for any solve.
class GivenPoint {
public:
    template <RealVector X>
    GivenPoint(std::string_view name, const X& x) : name_(name), x_(share<long double>(finite_copy(name, x))) {}

    template <class Problem>
    void place(Problem& problem, typename Problem::Point& out) const {
        problem.space().together(
            [&] { require_size(name_, x_->size(), "the dimension of C", problem.dimension()); });
        if (!problem.place(x_->template cast<typename Problem::Scalar>(), out)) {
            reject(name_, " must lie in the domain of the Bregman function");
        }
    }

private:
    std::string_view name_;
    SharedVector<long double> x_;
};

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

    // Of a whole sequence, only its first term and whether it is constant can be seen.

    void require_vanishing(std::string_view name, const Sequence& terms) const {
        require(!terms.is_constant() || terms(1) == 0, name, terms(1), "a sequence that tends to 0");
    }

    void require_averaging(std::string_view name, const Sequence& weights) const {
        detail::require(std::isfinite(weights(1)), name, weights(1), "finite");
        require(weights(1) > 0 && weights(1) < 1, name, weights(1), "in (0, 1)");
    }

    void require_anchoring(std::string_view name, const Sequence& weights) const {
        detail::require(std::isfinite(weights(1)), name, weights(1), "finite");
        require(!weights.is_constant() && weights(1) > 0 && weights(1) <= 1, name, weights(1),
                "a sequence in (0, 1] that tends to 0, with an infinite sum");
    }

private:
    bool enforced_;
};

}  // namespace detail
}  // namespace kyfan
