#pragma once

#include <kyfan/models/traffic/route_sweeps.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/sets/simplex.hpp>
#include <kyfan/solve/solve.hpp>

namespace kyfan::detail {

// A cost model gives the costs at some link flows, and balances the flows on the routes that are known.

/// In links read by the sweeps: a few times the work of the search for routes.
inline double sweep_budget(RouteTable& table) {
    return 2e5 + 20 * static_cast<double>(table.graph().tails.size() * std::ssize(table.by_origin()));
}

/// Each link's cost depends on its own flow, by the network's formula.
class SeparableCosts {
public:
    static constexpr std::string_view name = "Gauss-Seidel sweeps over routes";

    explicit SeparableCosts(const RoadNetwork& network) : loads_(network) {}

    const Eigen::VectorXd& costs_at(const Eigen::VectorXd& flows) {
        loads_.set_flows(flows);
        if (!std::isfinite((flows.array() > 0).select(loads_.costs(), 0).sum())) {
            throw Breakdown(Status::non_finite, "A link's cost overflows: check its capacity, B and power.");
        }
        return loads_.costs();
    }

    void balance(RouteTable& table, const RouteTable::Survey& survey, const Deadline& /*deadline*/) {
        sweeps_.balance(table, loads_, survey.excess / 30, sweep_budget(table));
    }

    [[nodiscard]] std::optional<double> beckmann(const Eigen::VectorXd& flows) const {
        double sum = 0;
        for (Index link = 0; link < flows.size(); ++link) {
            sum += loads_.curve(link).integral(flows[link]);
        }
        return sum;
    }

private:
    LinkLoads loads_;
    RouteSweeps sweeps_;
};

/// The user's costs, in which any link may depend on any other. While it makes progress, each cost is replaced by a
/// line in the link's own flow and the sweeps balance those: the projection method of Dafermos, which needs the
/// dependence on other links to be the weaker one. Otherwise the variational inequality on the known routes goes to
/// the plain solve, which needs only monotonicity.
template <class Function>
class CoupledCosts {
    using Vector = Eigen::VectorXd;

public:
    static constexpr std::string_view name = "route generation with coupled costs";

    CoupledCosts(const RoadNetwork& network, Function& function)
        : function_(&function), lines_(network), costs_(lines_.flows()) {}

    const Vector& costs_at(const Vector& flows) {
        lines_.set_flows(flows);
        call_into("the link costs", *function_, costs_, flows);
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

    void balance(RouteTable& table, const RouteTable::Survey& survey, const Deadline& deadline) {
        const double gap = survey.relative_gap();
        idle_ = gap < 0.7 * milestone_ && idle_ < patience ? 0 : idle_ + 1;
        milestone_ = idle_ == 0 ? gap : milestone_;
        if (idle_ < patience) {
            fit_lines();
            sweeps_.balance(table, lines_, survey.excess / 10, sweep_budget(table));
        } else {
            // Where the costs rotate, the equilibrium on a few routes can drop the very route that is needed next.
            table.keep_unused_routes();
            solve_on_routes(table, survey, deadline);
        }
    }

    static std::optional<double> beckmann(const Vector& /*flows*/) { return std::nullopt; }

private:
    static constexpr int patience = 8;

    /// All flows rise together, so a link's slope includes its neighbours' pull, which damps the step.
    void fit_lines() {
        const Vector rise = (lines_.flows().array() + lines_.flows().mean() / 4) / 8;
        Vector raised = costs_;
        call_into("the link costs", *function_, raised, Vector(lines_.flows() + rise));
        for (Index link = 0; link < costs_.size(); ++link) {
            const double slope = std::abs(raised[link] - costs_[link]) / rise[link];
            lines_.set_line(link, costs_[link], std::isfinite(slope) ? slope : 0);
        }
    }

    void solve_on_routes(RouteTable& table, const RouteTable::Survey& survey, const Deadline& deadline) {
        std::vector<Simplex<>> choices;
        std::vector<Route*> routes;
        std::vector<double> start;
        double demand = 0;
        for (NodePair& pair : table.pairs()) {
            if (pair.routes.size() > 1) {
                choices.emplace_back(std::ssize(pair.routes), pair.demand);
                demand += pair.demand;
                for (Route& route : pair.routes) {
                    routes.push_back(&route);
                    start.push_back(std::exchange(route.flow, 0));
                }
            }
        }
        const Vector captive = table.link_flows();
        Vector flows = captive;
        Vector costs = captive;
        const auto route_costs = [&](const Vector& route_flows, Vector& out) {
            flows = captive;
            for (Index k = 0; const Route* route : routes) {
                for (const int link : route->links) {
                    flows[link] += route_flows[k];
                }
                ++k;
            }
            call_into("the link costs", *function_, costs, flows);
            for (Index k = 0; const Route* route : routes) {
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
        for (Index k = 0; Route * route : routes) {
            route->flow = found[k++];
        }
    }

    Function* function_;
    LinkLoads lines_;
    RouteSweeps sweeps_;
    Vector costs_;
    double milestone_ = infinity<double>;
    int idle_ = 0;
};

}  // namespace kyfan::detail
