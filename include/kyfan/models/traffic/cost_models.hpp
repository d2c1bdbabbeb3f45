#pragma once

#include <kyfan/models/traffic/result.hpp>
#include <kyfan/models/traffic/route_balance.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/sets/simplex.hpp>
#include <kyfan/solve/solve.hpp>

namespace kyfan::detail {

// A cost model gives the costs at some link flows, and balances the flows on the routes that are known.

inline Eigen::VectorXd background_of(const RoadNetwork& network) {
    Eigen::VectorXd flows(std::ssize(network.links));
    std::ranges::transform(network.links, flows.begin(), &RoadNetwork::Link::background);
    return flows;
}

/// Each link's cost depends on its own flow, by the network's formula.
class SeparableCosts {
public:
    static constexpr std::string_view name = "route generation with Newton steps";
    static constexpr bool counts_money = true;

    explicit SeparableCosts(const RoadNetwork& network, Pricing pricing)
        : loads_(network, pricing), own_(network), pricing_(pricing) {}

    /// Those by which the routes are chosen.
    const Eigen::VectorXd& costs_at(const Eigen::VectorXd& flows) {
        loads_.set_flows(flows);
        if (!std::isfinite((flows.array() > 0).select(loads_.costs(), 0).sum())) {
            throw Breakdown(Status::non_finite, "A link's cost overflows: check its capacity, B and power.");
        }
        return loads_.costs();
    }

    void balance(RouteTable& table, RouteBalance& balancer, const RouteTable::Survey& survey, double tolerance,
                 const Deadline& deadline) {
        const double needed = survey.excess / least_gain;
        const double enough = tolerance * survey.least_cost / 4;
        balancer.balance(table, loads_, {needed, std::clamp(enough, survey.excess / most_gain, needed)}, deadline);
    }

    /// Completes a result that has its flows, and the costs by which the routes were chosen.
    void report(TrafficResult& result) {
        own_.set_flows(result.x);
        result.costs = own_.costs();
        result.beckmann = 0;
        result.tolls.resize(pricing_ == Pricing::marginal_cost ? result.x.size() : 0);
        for (Index link = 0; link < result.x.size(); ++link) {
            const CostCurve& curve = own_.curve(link);
            *result.beckmann += curve.integral(result.x[link]);
            if (link < result.tolls.size()) {
                result.tolls[link] = curve.power * curve.delay(result.x[link] + curve.background);
            }
        }
    }

private:
    /// By how much a balance lowers the excess cost. New routes would undo any more.
    static constexpr double least_gain = 30;
    static constexpr double most_gain = 1e4;

    LinkLoads loads_, own_;
    Pricing pricing_;
};

/// The user's costs, in which any link may depend on any other. While it makes progress, each cost is replaced by a
/// line in the link's own flow and the routes are balanced on those: the projection method of Dafermos, which needs
/// the dependence on other links to be the weaker one. Otherwise the variational inequality on the known routes
/// goes to the plain solve, which needs only monotonicity. As a template, it spares other programs that solve.
template <class Function>
class CoupledCosts {
    using Vector = Eigen::VectorXd;

public:
    static constexpr std::string_view name = "route generation with coupled costs";
    static constexpr bool counts_money = false;

    CoupledCosts(const RoadNetwork& network, const Function& function)
        : function_(&function), lines_(network), costs_(lines_.flows()), background_(background_of(network)) {}

    const Vector& costs_at(const Vector& flows) {
        lines_.set_flows(flows);
        evaluate(flows, costs_);
        if (!costs_.allFinite()) {
            throw Breakdown(Status::non_finite, "A link's cost is NaN or infinite: define it for every flow.");
        }
        for (Index link = 0; link < costs_.size(); ++link) {
            if (costs_[link] < 0) {
                reject("the cost of link ", link, " is ", costs_[link], ", but must be at least 0");
            }
        }
        return costs_;
    }

    void balance(RouteTable& table, RouteBalance& balancer, const RouteTable::Survey& survey, double /*tolerance*/,
                 const Deadline& deadline) {
        const double gap = survey.relative_gap();
        idle_ = gap < 0.7 * milestone_ && idle_ < patience ? 0 : idle_ + 1;
        milestone_ = idle_ == 0 ? gap : milestone_;
        if (idle_ < patience) {
            fit_lines();
            balancer.balance(table, lines_, {survey.excess / 10, survey.excess / 10}, deadline);
        } else {
            // Where the costs rotate, the equilibrium on a few routes can drop the very route that is needed next.
            table.keep_unused_routes();
            solve_on_routes(table, survey, deadline);
        }
    }

    static void report(TrafficResult& /*result*/) {}

private:
    static constexpr int patience = 8;

    void evaluate(const Vector& flows, Vector& costs) const { (*function_)(flows + background_, costs); }

    /// All flows rise together, so a link's slope includes its neighbours' pull, which damps the step.
    void fit_lines() {
        const Vector rise = (lines_.flows().array() + lines_.flows().mean() / 4) / 8;
        Vector raised = costs_;
        evaluate(lines_.flows() + rise, raised);
        for (Index link = 0; link < costs_.size(); ++link) {
            const double slope = std::abs(raised[link] - costs_[link]) / rise[link];
            lines_.set_line(link, costs_[link], std::isfinite(slope) ? slope : 0);
        }
    }

    void solve_on_routes(RouteTable& table, const RouteTable::Survey& survey, const Deadline& deadline) {
        std::vector<Simplex<>> choices;
        std::vector<KnownRoute*> routes;
        std::vector<double> start;
        double demand = 0;
        for (NodePair& pair : table.pairs()) {
            if (pair.routes.size() > 1) {
                choices.emplace_back(std::ssize(pair.routes), pair.demand);
                demand += pair.demand;
                for (KnownRoute& route : pair.routes) {
                    routes.push_back(&route);
                    start.push_back(std::exchange(route.flow, 0));
                }
            }
        }
        const Vector captive = table.link_flows().rowwise().sum();
        Vector flows = captive;
        Vector costs = captive;
        const auto route_costs = [&](const Vector& route_flows, Vector& out) {
            flows = captive;
            for (Index k = 0; const KnownRoute* route : routes) {
                for (const int link : route->links) {
                    flows[link] += route_flows[k];
                }
                ++k;
            }
            evaluate(flows, costs);
            for (Index k = 0; const KnownRoute* route : routes) {
                out[k++] = RouteTable::cost_of(*route, costs);
            }
        };
        Solver solver(variational(route_costs), Product(choices),
                      Eigen::Map<Vector>(start.data(), std::ssize(start)));
        const double residual = solver.run(Options{.tolerance = 0, .max_iterations = 0}).residual;
        const Vector found = solver
                                 .run(deadline.bound({.tolerance = std::min(residual, survey.excess / demand) / 10,
                                                      .max_iterations = 20 * idle_}))
                                 .x;
        for (Index k = 0; KnownRoute * route : routes) {
            route->flow = found[k++];
        }
    }

    const Function* function_;
    LinkLoads lines_;
    Vector costs_, background_;
    double milestone_ = infinity<double>;
    int idle_ = 0;
};

}  // namespace kyfan::detail
