#pragma once

#include <functional>
#include <kyfan/linalg/differences.hpp>
#include <kyfan/linalg/quadrature.hpp>
#include <kyfan/models/model.hpp>
#include <vector>

namespace kyfan {

/// `x` is the output of each firm.
template <std::floating_point Scalar>
struct MarketResult : Result<detail::VectorX<Scalar>> {
    Scalar price = 0;                 ///< At the total output.
    detail::VectorX<Scalar> profits;  ///< A firm known only by its marginal cost has no fixed cost.
};

/// Firms that each choose an output, knowing that the price falls as the total rises. Each firm's profit must be
/// concave in its own output. A derivative that is not given is taken by differences.
template <std::floating_point Scalar = double>
class CournotMarket {
    using Curve = std::type_identity_t<std::function<Scalar(Scalar)>>;

public:
    using Vector = detail::VectorX<Scalar>;  ///< The type of the outputs.
    using Result = MarketResult<Scalar>;     ///< What `solve` returns.

    /// It needs a cost or a marginal cost, as a function of its output.
    struct Firm {
        Curve cost = nullptr;                        ///< If not given, the integral of the marginal cost from 0.
        Curve marginal_cost = nullptr;               ///< If not given, differences of the cost.
        Scalar capacity = detail::infinity<Scalar>;  ///< The largest output, at least 0.
    };

    /// The demand curve: the price as a function of the total output, and perhaps its derivative.
    explicit CournotMarket(Curve price, Curve price_slope = nullptr)
        : price_(std::move(price)), price_slope_(std::move(price_slope)) {
        if (!price_) {
            detail::reject("CournotMarket: the price is an empty function");
        }
    }

    /// Its output becomes the next entry of x.
    void add_firm(Firm firm) {
        if (!firm.cost && !firm.marginal_cost) {
            detail::reject("CournotMarket: firm ", firms_.size(), " needs a cost or a marginal cost");
        }
        detail::require(firm.capacity >= 0, "Firm::capacity", static_cast<double>(firm.capacity), "at least 0");
        firms_.push_back(std::move(firm));
    }

    /// F is each firm's marginal cost less its marginal revenue. It holds a copy of the market.
    [[nodiscard]] auto bifunction() const { return variational(MarginalLoss{*this}); }

    /// Each output lies between 0 and the firm's capacity.
    [[nodiscard]] Box<Scalar> feasible_set() const {
        Vector capacities(std::ssize(firms_));
        std::ranges::transform(firms_, capacities.begin(), &Firm::capacity);
        return {Vector::Zero(capacities.size()), capacities};
    }

private:
    friend detail::ModelAccess;

    struct MarginalLoss {
        CournotMarket market;

        void operator()(const Vector& outputs, Vector& out) const {
            const Scalar total = outputs.sum();
            const Scalar price = market.price_(total);
            const Scalar slope = market.price_slope_ ? market.price_slope_(total)
                                                     : slope_of(market.price_, total, detail::infinity<Scalar>);
            for (Index i = 0; const Firm& firm : market.firms_) {
                const Scalar output = outputs[i];
                out[i++] =
                    (firm.marginal_cost ? firm.marginal_cost(output) : slope_of(firm.cost, output, firm.capacity)) -
                    price - (output == 0 ? 0 : output * slope);
            }
        }
    };

    static Scalar slope_of(const Curve& curve, Scalar at, Scalar highest) {
        return detail::differentiate(curve, at, Scalar(0), highest);
    }

    static Scalar cost_of(const Firm& firm, Scalar output) {
        const auto along = [&](Scalar share) { return firm.marginal_cost(share * output); };
        return firm.cost ? firm.cost(output) : output * detail::integrate_over_unit_interval<Scalar>(along);
    }

    /// Many demand curves have a pole at no output.
    [[nodiscard]] Vector start() const { return Vector::Ones(std::ssize(firms_)); }
    static Automatic default_method() { return {}; }

    template <class Algorithm, class Watch>
    Result solve_by(const Vector& x0, const Algorithm& method, const Options& options, Watch& observer) const {
        Result result{solve(bifunction(), feasible_set(), x0, method, options, observer), 0, x0};
        result.price = price_(result.x.sum());
        for (Index i = 0; const Firm& firm : firms_) {
            result.profits[i] = result.price * result.x[i] - cost_of(firm, result.x[i]);
            ++i;
        }
        return result;
    }

    Curve price_, price_slope_;
    std::vector<Firm> firms_;
};

}  // namespace kyfan
