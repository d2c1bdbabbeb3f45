#pragma once

#include <kyfan/models/traffic/cost_models.hpp>

namespace kyfan {

/// `x` is the flow on each link. The residual is the relative gap: what all trips pay beyond their shortest
/// routes, over what those would cost.
struct TrafficResult : Result<Eigen::VectorXd> {
    Eigen::VectorXd costs;           ///< Of each link.
    double total_cost = 0;           ///< Σ flow·cost.
    std::optional<double> beckmann;  ///< The sum of the integrals of the costs. Coupled costs have none.
    std::vector<Route> routes;       ///< Those in use. Empty if a failed solve went on past its best point.
    std::vector<RoadNetwork::Trip> stranded;  ///< The trips without a route, if the status is `infeasible`.
};

inline std::ostream& operator<<(std::ostream& out, const TrafficResult& result) {
    detail::print_ending(out, result);
    if (!result.stranded.empty()) {
        return out << "stranded: " << result.stranded.size() << " pairs, the first from "
                   << result.stranded.front().origin << " to " << result.stranded.front().destination << '\n';
    }
    out << "relative gap: " << result.residual << '\n' << detail::join("total cost: ", result.total_cost, '\n');
    if (result.beckmann) {
        out << detail::join("Beckmann objective: ", *result.beckmann, '\n');
    }
    return out << "iterations: " << result.iterations << '\n';
}

namespace detail {

/// Route generation. Each iteration balances the flows on the known routes, and then searches the whole network
/// for shorter ones; that search also measures the gap. The number of variables keeps changing, so this is the one
/// solve that has a loop of its own.
template <class Costs>
class TrafficAssignment {
    using Vector = Eigen::VectorXd;

public:
    TrafficAssignment(const RoadNetwork& network, Costs costs, const Options& options)
        : options_(checked(options)), deadline_(options), costs_(std::move(costs)), table_(network) {
        result_.x = result_.costs = flows_ = Vector::Zero(std::ssize(network.links));
        result_.test.tolerance = options.tolerance.value_or(default_tolerance<double>);
        result_.method = Costs::name;
    }

    template <class Watch>
    TrafficResult run(Watch& observer) {
        try {
            load_first_routes();
            result_.status = iterate_to_ending(observer);
            result_.message = result_.status == Status::time_limit ? "The time ran out: raise time_limit."
                                                                   : describe(result_.status).advice;
        } catch (const Breakdown& failure) {
            result_.status = failure.status();
            result_.message = failure.advice();
        }
        result_.test.value = result_.residual;
        result_.total_cost = (result_.x.array() > 0).select(result_.x.cwiseProduct(result_.costs), 0).sum();
        result_.beckmann = costs_.beckmann(result_.x);
        if (best_iteration_ == result_.iterations) {
            hand_over_routes();
        }
        return std::move(result_);
    }

private:
    void load_first_routes() {
        result_.costs = costs_.costs_at(flows_);
        table_.add_shortest_routes(result_.costs);
        for (const NodePair& pair : table_.pairs()) {
            if (pair.routes.empty()) {
                result_.stranded.push_back(
                    {table_.label(pair.origin), table_.label(pair.destination), pair.demand});
            }
        }
        if (!result_.stranded.empty()) {
            throw Breakdown(Status::infeasible,
                            "Some trips have no route: look for missing links, and check the first through node.");
        }
    }

    template <class Watch>
    Status iterate_to_ending(Watch& observer) {
        for (;; ++result_.iterations) {
            const Vector previous = std::exchange(flows_, table_.link_flows());
            const Vector& costs = costs_.costs_at(flows_);
            const RouteTable::Survey survey = table_.add_shortest_routes(costs);
            const double gap = survey.relative_gap();
            ++result_.evaluations;
            if (gap <= result_.residual) {
                progress_iteration_ = gap < 0.99 * result_.residual ? result_.iterations : progress_iteration_;
                best_iteration_ = result_.iterations;
                result_.x = flows_;
                result_.costs = costs;
                result_.residual = gap;
            }
            const double move = result_.iterations > 0 ? (flows_ - previous).norm() : infinity<double>;
            const Action action =
                consult(observer, Progress<Vector>{result_.iterations, flows_, flows_, gap, 1, result_.evaluations,
                                                   0, deadline_.elapsed().count(), move, previous.norm(), move});
            if (const std::optional<Status> status = ending(action)) {
                return *status;
            }
            costs_.balance(table_, survey, deadline_);
        }
    }

    [[nodiscard]] std::optional<Status> ending(Action action) const {
        if (result_.residual <= result_.test.tolerance) {
            return Status::converged;
        }
        if (action == Action::stop) {
            return Status::stopped;
        }
        if (result_.iterations >= options_.max_iterations) {
            return Status::iteration_limit;
        }
        if (const std::optional<Status> status = deadline_.passed(EuclideanSpace{})) {
            return status;
        }
        const bool at_rounding = result_.residual < 256 * epsilon<double>;
        if (result_.iterations > (at_rounding ? progress_iteration_ + 10 : 2 * progress_iteration_ + 200)) {
            return at_rounding ? Status::precision_limit : Status::stalled;
        }
        return std::nullopt;
    }

    void hand_over_routes() {
        for (NodePair& pair : table_.pairs()) {
            std::copy_if(std::make_move_iterator(pair.routes.begin()), std::make_move_iterator(pair.routes.end()),
                         std::back_inserter(result_.routes), [](const Route& route) { return route.flow > 0; });
        }
    }

    Options options_;
    Deadline deadline_;
    Costs costs_;
    RouteTable table_;
    Vector flows_;
    TrafficResult result_;
    std::int64_t best_iteration_ = -1;
    std::int64_t progress_iteration_ = 0;
};

}  // namespace detail

/// Wardrop's user equilibrium: no traveller has a cheaper route. The tolerance bounds the relative gap, and is
/// 1e-10 if not given.
template <Observer Watch = detail::NoObserver>
TrafficResult solve(const RoadNetwork& network, const Options& options = {}, Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::SeparableCosts(network), options).run(observer);
}

/// The same with other costs, which may couple the links: `link_costs(flows)` returns the cost of every link, or
/// `link_costs(flows, out)` fills it. They must be monotone in the flows, and not negative.
template <class Function, Observer Watch = detail::NoObserver>
    requires detail::YieldsVector<Function, Eigen::VectorXd, Eigen::VectorXd>
TrafficResult solve(const RoadNetwork& network, Function link_costs, const Options& options = {},
                    Watch&& observer = {}) {
    return detail::TrafficAssignment(network, detail::CoupledCosts(network, link_costs), options).run(observer);
}

}  // namespace kyfan
