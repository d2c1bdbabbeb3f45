#pragma once

#include <array>
#include <cmath>
#include <kyfan/core/errors.hpp>
#include <kyfan/core/threads.hpp>
#include <kyfan/core/types.hpp>
#include <span>

namespace kyfan {
namespace detail {

/// Every sum and maximum over coordinates. A space derives from this and hides what differs: `weigh`,
/// `weight` and `segment` if it has weights, and the members from `total` to `sum_together` if its vectors are
/// divided among processes. Those must all take the same branches, so a decision rests only on what the space
/// returns.
template <class Derived>
class Reductions {
public:
    static constexpr bool weighted = false;
    static constexpr bool distributed = false;

    template <class Terms>
    [[nodiscard]] Terms weigh(const Eigen::ArrayBase<Terms>& terms) const {
        return terms.derived();
    }
    /// The weighted sum of this process's terms.
    template <class Terms>
    [[nodiscard]] typename Terms::Scalar sum_here(const Terms& terms) const {
        return sum_of(self().weigh(terms));
    }
    [[nodiscard]] double weight(Index /*coordinate*/) const { return 1; }
    [[nodiscard]] Derived segment(Index /*start*/, Index /*size*/) const { return self(); }
    void require_dimension(Index /*dimension*/) const {}

    /// The size of a whole vector, from that of this process's part.
    [[nodiscard]] Index total(Index size) const { return size; }
    template <class Scalar>
    void add_across(std::span<Scalar> /*partial_sums*/) const {}
    template <class Scalar>
    [[nodiscard]] Scalar max_across(Scalar partial_maximum) const {
        return partial_maximum;
    }

    /// The sum of `work()` over the processes. If it throws on one, this throws on all.
    template <class Work>
    auto sum_together(Work&& work) const {
        return work();
    }

    template <class Work>
    void together(Work&& work) const {
        self().sum_together([&] {
            work();
            return 0.0;
        });
    }
    /// Calls `fill()` in that way, and says whether it has left `x` finite.
    template <class Fill, class Vector>
    bool finite_after(Fill&& fill, const Vector& x) const {
        return self().sum_together([&] {
            fill();
            return sum_of(x.array() * 0);
        }) == 0;
    }
    [[nodiscard]] bool anywhere(bool here) const { return self().max_across(here ? 1.0 : 0.0) > 0; }
    [[nodiscard]] Index count(Index here) const {
        auto all = static_cast<double>(here);
        self().add_across(std::span<double>(&all, 1));
        return static_cast<Index>(all);
    }

    /// The weighted sums of several vectors of terms, in one reduction.
    template <class First, class... Others>
    [[nodiscard]] auto sums(const First& first, const Others&... others) const {
        using Scalar = typename First::Scalar;
        std::array<Scalar, 1 + sizeof...(Others)> totals{self().sum_here(first.array()),
                                                         self().sum_here(others.array())...};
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

    /// The norms of several vectors, in one reduction. They are right even where a square overflows or underflows.
    template <class... Vectors>
    [[nodiscard]] auto norms(const Vectors&... vectors) const {
        auto lengths = sums(vectors.array().square()...);
        auto length = lengths.begin();
        ((*length = root_of(*length, vectors), ++length), ...);
        return lengths;
    }

    template <class Vector>
    [[nodiscard]] typename Vector::Scalar norm(const Vector& x) const {
        return root_of(squared_norm(x), x);
    }

    template <class Vector>
    [[nodiscard]] typename Vector::Scalar max(const Vector& x) const {
        return self().max_across(max_of(x));
    }

    /// Unweighted in every space. It may overlook a NaN: ask `all_finite` first.
    template <class Vector>
    [[nodiscard]] typename Vector::Scalar max_norm(const Vector& x) const {
        return std::max(typename Vector::Scalar(0), max(x.array().abs()));
    }

    /// Infinite if an entry is not finite.
    template <class Vector>
    [[nodiscard]] typename Vector::Scalar checked_max_norm(const Vector& x) const {
        using Scalar = typename Vector::Scalar;
        return self().max_across(sum_of(x.array() * 0) == 0 ? std::max(Scalar(0), max_of(x.array().abs()))
                                                            : infinity<Scalar>);
    }

    template <class Vector>
    [[nodiscard]] bool all_finite(const Vector& x) const {
        return sum(x.array() * 0) == 0;  // vectorises, unlike allFinite()
    }

private:
    template <class Scalar, class Vector>
    [[nodiscard]] Scalar root_of(Scalar square, const Vector& x) const {
        if (!(square < tiniest<Scalar> / epsilon<Scalar> || std::isinf(square))) {
            return std::sqrt(square);
        }
        // This is rare, so it takes plain loops, which are quick to compile.
        Scalar unit = 0;
        for (Index i = 0; i < x.size(); ++i) {
            unit = std::max(unit, std::abs(x.coeff(i)));
        }
        unit = self().max_across(unit);
        if (unit == 0 || std::isinf(unit)) {
            return unit;
        }
        Scalar sum = 0;
        for (Index i = 0; i < x.size(); ++i) {
            sum += static_cast<Scalar>(self().weight(i)) * (x.coeff(i) / unit) * (x.coeff(i) / unit);
        }
        self().add_across(std::span<Scalar>(&sum, 1));
        return unit * std::sqrt(sum);
    }

    [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }
};

}  // namespace detail

/// `EuclideanSpace`, `WeightedSpace` or `petsc::Space`. Only the library's own classes meet it.
template <class T>
concept InnerProductSpace = std::derived_from<T, detail::Reductions<T>>;

/// ⟨x,y⟩ = Σ x_i y_i.
struct EuclideanSpace : detail::Reductions<EuclideanSpace> {};

/// ⟨x,y⟩ = Σ w_i x_i y_i, such as L² under a quadrature rule. F is then the Riesz representative.
template <std::floating_point Scalar>
class WeightedSpace : public detail::Reductions<WeightedSpace<Scalar>> {
public:
    static constexpr bool weighted = true;

    /// One finite, positive weight for each variable.
    template <RealVector Weights>
    explicit WeightedSpace(const Weights& weights)
        : weights_(detail::share<Scalar>(detail::finite_copy("WeightedSpace: weights", weights))) {
        for (Index i = 0; i < weights_->size(); ++i) {
            if (weight(i) <= 0) {
                detail::reject("WeightedSpace: weights[", i, "] is ", weight(i), ", but must be positive");
            }
        }
    }

    /// @privatesection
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

/// The scalar type is that of the weights.
template <RealVector Weights>
WeightedSpace(const Weights&) -> WeightedSpace<typename Weights::Scalar>;

}  // namespace kyfan
