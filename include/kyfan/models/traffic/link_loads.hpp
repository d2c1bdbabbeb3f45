#pragma once

#include <kyfan/models/traffic/request.hpp>

namespace kyfan::detail {

/// The cost base + factor·((v + background)/capacity)^power of one link.
struct CostCurve {
    double base = 0;
    double factor = 0;
    double capacity = 1;
    double power = 1;
    double background = 0;

    /// The load includes the background.
    [[nodiscard]] double delay(double load) const {
        const double ratio = load / capacity;
        if (power == 4) {
            return factor * (ratio * ratio) * (ratio * ratio);
        }
        return factor * (power == 1 ? ratio : std::pow(ratio, power));
    }
    [[nodiscard]] double integral(double flow) const {
        const double load = flow + background;
        return flow > 0 ? flow * base + (load * delay(load) - background * delay(background)) / (power + 1) : 0;
    }
};

/// The flow on each link, with its cost and the slope of that cost kept up to date. That cost is the time, which
/// all classes have in common.
class LinkLoads {
public:
    explicit LinkLoads(const RoadNetwork& network, Pricing pricing = Pricing::own_cost) {
        for (const RoadNetwork::Link& link : network.links) {
            CostCurve& law = curves_.emplace_back(curve_of(link));
            law.factor *= pricing == Pricing::marginal_cost ? law.power + 1 : 1;
        }
        flows_ = costs_ = slopes_ = Eigen::VectorXd::Zero(std::ssize(curves_));
        set_flows(flows_);
    }

    [[nodiscard]] const Eigen::VectorXd& flows() const { return flows_; }
    [[nodiscard]] const Eigen::VectorXd& costs() const { return costs_; }
    [[nodiscard]] const Eigen::VectorXd& slopes() const { return slopes_; }
    [[nodiscard]] const CostCurve& curve(Index link) const { return curves_[static_cast<std::size_t>(link)]; }

    void set_flows(const Eigen::VectorXd& flows) {
        for (Index link = 0; link < flows.size(); ++link) {
            set_flow(link, flows[link]);
        }
    }

    void set_flow(Index link, double flow) {
        const CostCurve& law = curve(link);
        flows_[link] = std::max(flow, 0.0);
        const double load = flows_[link] + law.background;
        const double delay = law.delay(load);
        costs_[link] = law.base + delay;
        // At no flow a power below one has no slope, so it is taken just beside.
        constexpr double trickle = 1e-12;
        slopes_[link] = law.power * (load > trickle ? delay / load : law.delay(trickle) / trickle);
    }

    /// Replaces the link's curve by the line through this cost at the present flow.
    void set_line(Index link, double cost, double slope) {
        curves_[static_cast<std::size_t>(link)] = {.base = cost - slope * flows_[link], .factor = slope};
        costs_[link] = cost;
        slopes_[link] = slope;
    }

private:
    static CostCurve curve_of(const RoadNetwork::Link& link) {
        if (const std::string fault = fault_of(link); !fault.empty()) {
            reject("the link from ", link.tail, " to ", link.head, ": ", fault);
        }
        const double base = link.free_flow_time;
        const double factor = std::isinf(base) ? 0 : link.free_flow_time * link.congestion;
        if (factor == 0 || link.power == 0) {
            return {.base = base + factor};
        }
        return {base, factor, link.capacity, link.power, link.background};
    }

    std::vector<CostCurve> curves_;
    Eigen::VectorXd flows_, costs_, slopes_;
};

}  // namespace kyfan::detail
