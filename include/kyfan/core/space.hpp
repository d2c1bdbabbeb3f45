#pragma once

#include <array>
#include <cmath>
#include <kyfan/core/errors.hpp>
#include <kyfan/core/types.hpp>
#include <span>

namespace kyfan {
namespace detail {

/// Every sum and maximum over coordinates. A space derives from this and hides what differs: `weigh`,
/// `weight` and `segment` if it has weights, `add_across` and `max_across` if its vectors are distributed.
template <class Derived>
class Reductions {
public:
    static constexpr bool weighted = false;

    template <class Terms>
    [[nodiscard]] Terms weigh(const Eigen::ArrayBase<Terms>& terms) const {
        return terms.derived();
    }
    [[nodiscard]] double weight(Index /*coordinate*/) const { return 1; }
    [[nodiscard]] Derived segment(Index /*start*/, Index /*size*/) const { return self(); }
    void require_dimension(Index /*dimension*/) const {}

    template <class Scalar>
    void add_across(std::span<Scalar> /*partial_sums*/) const {}
    template <class Scalar>
    [[nodiscard]] Scalar max_across(Scalar partial_maximum) const {
        return partial_maximum;
    }

    /// The weighted sums of several vectors of terms, in one reduction.
    template <class First, class... Others>
    [[nodiscard]] auto sums(const First& first, const Others&... others) const {
        using Scalar = typename First::Scalar;
        std::array<Scalar, 1 + sizeof...(Others)> totals{self().weigh(first.array()).sum(),
                                                         self().weigh(others.array()).sum()...};
        self().add_across(std::span<Scalar>(totals));
        return totals;
    }

    template <class Terms>
    [[nodiscard]] typename Terms::Scalar sum(const Terms& terms) const {
        return sums(terms)[0];
    }

    template <class Left, class Right>
    [[nodiscard]] typename Left::Scalar dot(const Left& left, const Right& right) const {
        return sum(left.array() * right.array());
    }

    template <class Vector>
    [[nodiscard]] typename Vector::Scalar squared_norm(const Vector& x) const {
        return sum(x.array().square());
    }

    /// Right even where the square overflows or underflows.
    template <class Vector>
    [[nodiscard]] typename Vector::Scalar norm(const Vector& x) const {
        using Scalar = typename Vector::Scalar;
        const Scalar square = squared_norm(x);
        if (!(square < tiniest<Scalar> / epsilon<Scalar> || std::isinf(square))) {
            return std::sqrt(square);
        }
        const Scalar unit = max_norm(x);
        return unit == 0 || std::isinf(unit) ? unit : unit * std::sqrt(squared_norm(x / unit));
    }

    template <class Vector>
    [[nodiscard]] typename Vector::Scalar max(const Vector& x) const {
        return self().max_across(x.size() == 0 ? -infinity<typename Vector::Scalar> : x.maxCoeff());
    }

    /// Unweighted in every space. It may overlook a NaN: ask `all_finite` first.
    template <class Vector>
    [[nodiscard]] typename Vector::Scalar max_norm(const Vector& x) const {
        return std::max(typename Vector::Scalar(0), max(x.array().abs()));
    }

    template <class Vector>
    [[nodiscard]] bool all_finite(const Vector& x) const {
        return sum(x.array() * 0) == 0;  // vectorises, unlike allFinite()
    }

private:
    [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }
};

}  // namespace detail

template <class T>
concept InnerProductSpace = std::derived_from<T, detail::Reductions<T>>;

/// ⟨x,y⟩ = Σ x_i y_i.
struct EuclideanSpace : detail::Reductions<EuclideanSpace> {};

/// ⟨x,y⟩ = Σ w_i x_i y_i, such as L² under a quadrature rule. F is then the Riesz representative.
template <std::floating_point Scalar>
class WeightedSpace : public detail::Reductions<WeightedSpace<Scalar>> {
public:
    static constexpr bool weighted = true;

    template <RealVector Weights>
    explicit WeightedSpace(const Weights& weights)
        : weights_(detail::share<Scalar>(detail::finite_copy("WeightedSpace: weights", weights))) {
        for (Index i = 0; i < weights_->size(); ++i) {
            if (weight(i) <= 0) {
                detail::reject("WeightedSpace: weights[", i, "] is ", weight(i), ", but must be positive");
            }
        }
    }

    template <class Terms>
    [[nodiscard]] auto weigh(const Eigen::ArrayBase<Terms>& terms) const {
        return weights_->array().template cast<typename Terms::Scalar>() * terms;
    }
    [[nodiscard]] Scalar weight(Index coordinate) const { return (*weights_)[coordinate]; }
    [[nodiscard]] WeightedSpace segment(Index start, Index size) const {
        return WeightedSpace(weights_->segment(start, size));
    }
    void require_dimension(Index dimension) const {
        detail::require_size("WeightedSpace: weights", weights_->size(), "the dimension of C", dimension);
    }

private:
    detail::SharedVector<Scalar> weights_;
};

template <RealVector Weights>
WeightedSpace(const Weights&) -> WeightedSpace<typename Weights::Scalar>;

}  // namespace kyfan
