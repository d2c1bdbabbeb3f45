#pragma once

#include <kyfan/models/traffic/link_loads.hpp>
#include <kyfan/models/traffic/route_table.hpp>

namespace kyfan::detail {

/// Gauss–Seidel sweeps over the simplices of the pairs that have a choice, for costs that depend on each link's
/// own flow. Flow moves between a pair's busiest route and one other, by a Newton step on the difference of their
/// costs. Only the links on which the two differ are read, and those lie side by side in memory.
class RouteSweeps {
public:
    /// Sweeps until the excess cost among the known routes is below `goal`, or about `budget` links were read.
    void balance(RouteTable& table, LinkLoads& loads, double goal, double budget) {
        list_detours(table);
        const double sweeps = std::min(budget / static_cast<double>(links_.size() + 1), 10'000.0);
        for (int sweep = 0; sweep < std::max(2.0, sweeps); ++sweep) {
            double excess = 0;
            for (const Detour& detour : detours_) {
                excess += shift(detour, sweep < 8 ? 1 : 1.6, loads);  // over-relaxation, once sweeps prove slow
            }
            if (excess <= goal) {
                break;
            }
        }
        restore_demands(table);
    }

private:
    /// links_[first, middle) are only on the side route, and links_[middle, last) only on the main one.
    struct Detour {
        double* side;
        double* main;
        std::size_t first, middle, last;
    };

    static Route& busiest(NodePair& pair) {
        return *std::max_element(pair.routes.begin(), pair.routes.end(),
                                 [](const Route& a, const Route& b) { return a.flow < b.flow; });
    }

    void list_detours(RouteTable& table) {
        detours_.clear();
        links_.clear();
        marks_.setConstant(table.graph().tails.size(), -1);
        Index mark = 0;
        const auto append_difference = [&](const Route& route, const Route& other) {
            for (const int link : other.links) {
                marks_[link] = mark;
            }
            std::copy_if(route.links.begin(), route.links.end(), std::back_inserter(links_),
                         [&](int link) { return marks_[link] != mark; });
            ++mark;
            return links_.size();
        };
        for (NodePair& pair : table.pairs()) {
            Route& main = busiest(pair);
            for (Route& side : pair.routes) {
                if (&side != &main) {
                    detours_.push_back({&side.flow, &main.flow, links_.size(), append_difference(side, main),
                                        append_difference(main, side)});
                }
            }
        }
    }

    /// The cost of the side route less that of the main one, and its slope as flow moves to the side.
    [[nodiscard]] std::pair<double, double> compare(const Detour& detour, const LinkLoads& loads) const {
        double difference = 0;
        double slope = 0;
        for (std::size_t k = detour.first; k < detour.last; ++k) {
            difference += k < detour.middle ? loads.costs()[links_[k]] : -loads.costs()[links_[k]];
            slope += loads.slopes()[links_[k]];
        }
        return {difference, slope};
    }

    void move(const Detour& detour, double amount, LinkLoads& loads) const {
        for (std::size_t k = detour.first; k < detour.last; ++k) {
            loads.set_flow(links_[k], loads.flows()[links_[k]] + (k < detour.middle ? amount : -amount));
        }
    }

    /// Returns the excess cost that it found.
    double shift(const Detour& detour, double relaxation, LinkLoads& loads) const {
        const auto [difference, slope] = compare(detour, loads);
        const double available = difference > 0 ? *detour.side : *detour.main;
        if (difference == 0 || available == 0) {
            return 0;
        }
        double amount = std::copysign(std::min(available, relaxation * std::abs(difference) / slope), -difference);
        move(detour, amount, loads);
        // The tangent to a steep curve can promise too little, and the step must not leave things worse.
        for (int halving = 0; halving < 40 && compare(detour, loads).first / difference < -0.9; ++halving) {
            amount /= 2;
            move(detour, -amount, loads);
        }
        *detour.side += amount;
        *detour.main -= amount;
        return available * std::abs(difference);
    }

    /// Thousands of shifts leave their rounding errors in the totals.
    static void restore_demands(RouteTable& table) {
        for (NodePair& pair : table.pairs()) {
            double total = 0;
            for (const Route& route : pair.routes) {
                total += route.flow;
            }
            busiest(pair).flow += pair.demand - total;
        }
    }

    std::vector<Detour> detours_;
    std::vector<int> links_;
    VectorX<Index> marks_;
};

}  // namespace kyfan::detail
