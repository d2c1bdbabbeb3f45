#pragma once

#include <kyfan/models/traffic/cost_models.hpp>
#include <kyfan/models/traffic/start.hpp>
#include <kyfan/models/traffic/stranded.hpp>

namespace kyfan::detail {

/// Route generation. Each iteration balances the flows on the known routes, and then searches the whole network
/// for shorter ones; that search also measures the gap. The number of variables keeps changing, so this is the one
/// solve that has a loop of its own.
template <class Costs>
class TrafficAssignment {
    using Vector = Eigen::VectorXd;

public:
    TrafficAssignment(const RoadNetwork& network, Costs costs, const Options& options)
        : options_(checked(options)),
          deadline_(options),
          costs_(std::move(costs)),
          table_(network, Costs::counts_money),
          balancer_(table_.graph()),
          background_(background_of(network)) {
        result_.x = result_.costs = flows_ = Vector::Zero(std::ssize(network.links));
        result_.class_flows.setZero(flows_.size(), table_.classes().count());
        result_.link_ends = link_ends_of(network);
        result_.test.tolerance = options.tolerance.value_or(default_tolerance<double>);
        result_.method = Costs::name;
    }

    TrafficResult run(const EarlierRoutes& start, const AnyObserver<double>& observer) {
        try {
            load_first_routes(start);
            result_.status = iterate_to_ending(observer);
            result_.message = result_.status == Status::time_limit
                                  ? "The time ran out: raise time_limit, or start again from this result's routes."
                                  : describe(result_.status).advice;
        } catch (const Breakdown& failure) {
            result_.status = failure.status();
            result_.message = failure.what();
        }
        complete_result();
        return std::move(result_);
    }

private:
    void load_first_routes(const EarlierRoutes& start) {
        result_.costs = costs_.costs_at(flows_);
        start.load_into(table_, result_.costs);
        const auto has_no_route = [](const NodePair& pair) { return pair.routes.empty(); };
        if (std::ranges::any_of(table_.pairs(), has_no_route)) {
            table_.add_shortest_routes(costs_.costs_at(table_.link_flows().rowwise().sum()));
        }
        for (const NodePair& pair : table_.pairs()) {
            if (has_no_route(pair)) {
                result_.stranded.push_back(
                    {table_.graph().label(pair.origin), table_.graph().label(pair.destination),
                     pair.demand / table_.classes().weights()[pair.vehicle_class], pair.vehicle_class});
            }
        }
        if (!result_.stranded.empty()) {
            throw Breakdown(Status::infeasible, explain_stranding(table_, result_.costs));
        }
    }

    Status iterate_to_ending(const AnyObserver<double>& observer) {
        for (;; ++result_.iterations) {
            const Eigen::MatrixXd class_flows = table_.link_flows();
            const Vector previous = std::exchange(flows_, class_flows.rowwise().sum());
            const Vector& costs = costs_.costs_at(flows_);
            const RouteTable::Survey survey = table_.add_shortest_routes(costs);
            const double gap = survey.relative_gap();
            ++result_.evaluations;
            if (gap <= result_.residual) {
                progress_iteration_ = gap < 0.99 * result_.residual ? result_.iterations : progress_iteration_;
                result_.x = flows_;
                result_.class_flows = class_flows;
                result_.costs = costs;
                result_.residual = gap;
                table_.keep_as_best();
            }
            const double move = result_.iterations > 0 ? (flows_ - previous).norm() : infinity<double>;
            const Action action = observer({result_.iterations, flows_, flows_, gap, 1, result_.evaluations, 0,
                                            deadline_.elapsed().count(), move, previous.norm(), move});
            if (const std::optional<Status> status = ending(action)) {
                return *status;
            }
            costs_.balance(table_, balancer_, survey, result_.test.tolerance, deadline_);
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

    /// Until now the flows of the classes were in cars, and the costs were without money.
    void complete_result() {
        const VehicleClasses& classes = table_.classes();
        const auto paid = [&](const Eigen::MatrixXd& prices) {
            return (result_.class_flows.array() > 0).select(result_.class_flows.cwiseProduct(prices), 0).sum();
        };
        result_.test.value = result_.residual;
        result_.routes = table_.take_best_routes();
        costs_.report(result_);
        if (result_.beckmann) {
            *result_.beckmann += paid(classes.surcharges());
        }
        result_.class_costs = classes.costs(result_.costs);
        result_.system_cost =
            paid(result_.class_costs) +
            result_.costs.array().isFinite().select(background_.cwiseProduct(result_.costs), 0).sum();
        result_.class_flows.array().rowwise() /= classes.weights().transpose().array();
        result_.total_cost = paid(result_.class_costs);
        result_.costs += classes.money();
    }

    Options options_;
    Deadline deadline_;
    Costs costs_;
    RouteTable table_;
    RouteBalance balancer_;
    Vector background_, flows_;
    TrafficResult result_;
    std::int64_t progress_iteration_ = 0;
};

template <class Costs>
TrafficResult assign_traffic(const RoadNetwork& network, const Costs& costs, const GivenRoutes& start,
                             const Options& options, const AnyObserver<double>& observer) {
    using Model = std::conditional_t<std::same_as<Costs, Pricing>, SeparableCosts, CoupledCosts<Costs>>;
    return TrafficAssignment(network, Model(network, costs), options).run({network, start}, observer);
}

}  // namespace kyfan::detail
