#pragma once

#include <kyfan/core/deadline.hpp>
#include <kyfan/core/space.hpp>
#include <kyfan/models/traffic/tangent_model.hpp>

namespace kyfan::detail {

/// Finds the equilibrium on the known routes, for costs that depend on each link's own flow. That is the minimum of
/// Beckmann's objective over the moves of the detours, which lie in a box.
///
/// A Gauss–Seidel sweep follows the true costs, and makes the large moves. But under heavy congestion the moves
/// that are left keep the flow on every bottleneck, so that no single detour can make them. Newton's method does.
class RouteBalance {
    using Vector = Eigen::VectorXd;

public:
    explicit RouteBalance(const Graph& graph) : detours_(graph) {}

    /// The excess cost on the known routes falls to `needed`, and on to `wanted` while that has taken less than
    /// half a search.
    struct Goal {
        double needed, wanted;
    };

    void balance(RouteTable& table, LinkLoads& loads, Goal goal, const Deadline& deadline) {
        work_ = 0;
        const auto present_goal = [&] { return 2 * work_ < table.search_work() ? goal.wanted : goal.needed; };
        detours_.list(table);
        sweep(loads);
        for (int step = 0; step < most_steps && has_work_left() && !deadline.passed(EuclideanSpace{}); ++step) {
            const double excess = excess_cost(loads);
            if (excess <= present_goal()) {
                break;
            }
            take_newton_step(loads, std::max(present_goal() / 4, excess * forcing), deadline);
            sweep(loads);
        }
        detours_.apply();
    }

private:
    /// Beyond these, new routes gain more than further work on the known ones.
    static constexpr int most_steps = 8;
    static constexpr Index most_sweeps = 3000;
    /// A Newton step aims at this share of the excess cost, since the tangents are no better than that far out.
    static constexpr double forcing = 0.1;
    /// A sweep on the true costs takes about as long as this many on their tangents.
    static constexpr Index true_sweep_work = 8;
    /// These shorten a step by 1e12.
    static constexpr int most_halvings = 40;
    /// A step is halved while the slope at its end is uphill by more than this share of the slope at its start.
    static constexpr double most_overshoot = 0.9;

    [[nodiscard]] bool has_work_left() const { return work_ < most_sweeps * detours_.total_length(); }

    [[nodiscard]] double excess_cost(const LinkLoads& loads) const {
        double sum = 0;
        for (const Detour& detour : detours_.all()) {
            sum += detour.excess_cost(detour.moved, detours_.gradient(detour, loads));
        }
        return sum;
    }

    void move(Detour& detour, double to, LinkLoads& loads) const {
        const double amount = to - std::exchange(detour.moved, to);
        detours_.for_each_link(
            detour, [&](int link, double sign) { loads.set_flow(link, loads.flows()[link] + sign * amount); });
    }

    void sweep(LinkLoads& loads) {
        work_ += true_sweep_work * detours_.total_length();
        for (Detour& detour : detours_.all()) {
            const double from = detour.moved;
            const double slope = detours_.gradient(detour, loads);
            if (!(detour.excess_cost(from, slope) > 0)) {
                continue;
            }
            move(detour, std::clamp(from - slope / detours_.curvature(detour, loads), detour.least, detour.most),
                 loads);
            for (int k = 0; k < most_halvings && detours_.gradient(detour, loads) / slope < -most_overshoot; ++k) {
                move(detour, (from + detour.moved) / 2, loads);
            }
        }
    }

    void take_newton_step(LinkLoads& loads, double goal, const Deadline& deadline) {
        TangentModel model(detours_, loads);
        while (has_work_left()) {
            work_ += detours_.total_length();
            if (model.advance(goal) || deadline.passed(EuclideanSpace{})) {
                break;
            }
        }
        const Vector step = model.moves() - model.start();
        Vector change = Vector::Zero(loads.flows().size());
        for (Index j = 0; const Detour& detour : detours_.all()) {
            detours_.for_each_link(detour, [&](int link, double sign) { change[link] += sign * step[j]; });
            ++j;
        }
        const double length = search_line(loads, change, model.slope());
        for (Index j = 0; Detour & detour : detours_.all()) {
            detour.moved = length == 1 ? model.moves()[j] : detour.moved + length * step[j];
            ++j;
        }
    }

    /// Moves the flows along `change`, on which the objective has this slope at first. Returns the step length.
    static double search_line(LinkLoads& loads, const Vector& change, double slope) {
        const Vector flows = loads.flows();
        const Vector costs = loads.costs();
        double length = 1;
        for (int k = 0; k < most_halvings && slope < 0; ++k, length /= 2) {
            loads.set_flows(flows + length * change);
            // The rise is summed apart from the slope, whose terms nearly cancel.
            const double rise = (change.array() != 0).select((loads.costs() - costs).cwiseProduct(change), 0).sum();
            if (slope + rise < -most_overshoot * slope) {
                return length;
            }
        }
        loads.set_flows(flows);
        return 0;
    }

    Detours detours_;
    Index work_ = 0;  // in readings of a link's cost
};

}  // namespace kyfan::detail
