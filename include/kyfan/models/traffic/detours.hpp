#pragma once

#include <kyfan/models/traffic/link_loads.hpp>
#include <kyfan/models/traffic/route_table.hpp>
#include <random>
#include <unordered_map>

namespace kyfan::detail {

/// Two ways between the same two nodes, and a variable: the flow that moves from the old way to the new one.
struct Detour {
    std::size_t first = 0, middle = 0, last = 0;  ///< In the list of links: the new way, and then the old one.
    double surcharge = 0;                         ///< What its class pays more on the new way.
    double least = 0, most = 0;
    double moved = 0;

    /// What would be saved if all flow could move from `at` to the cheaper way, at this difference of their costs.
    [[nodiscard]] double excess_cost(double at, double gradient) const {
        return gradient * (at - (gradient > 0 ? least : most));
    }
};

/// The ways in which flow can move among the known routes. A pair's busiest route is its main one, and the others
/// are its side routes. Each stretch on which a side route leaves the main one is a detour. Thousands of pairs
/// may share a detour, and it is then one variable for them all, as a pair of segments is in Bar-Gera's TAPAS.
class Detours {
public:
    explicit Detours(const Graph& graph) : keys_(graph.tails.size()), place_(graph.nodes()) {
        std::generate(keys_.begin(), keys_.end(), std::mt19937_64());
        place_.setZero();
    }

    /// Finds those of the routes that have flow or are cheap, with nothing moved.
    void list(RouteTable& table) {
        detours_.clear();
        links_.clear();
        sides_.clear();
        stretches_.clear();
        known_.clear();
        for (int vehicle_class = 0; NodePair & pair : table.pairs()) {
            if (std::exchange(vehicle_class, pair.vehicle_class) != pair.vehicle_class) {
                known_.clear();  // classes share no detour, since their costs differ
            }
            if (pair.routes.size() > 1) {
                list(table, pair);
            }
        }
    }

    [[nodiscard]] std::span<Detour> all() { return detours_; }
    [[nodiscard]] std::span<const Detour> all() const { return detours_; }
    [[nodiscard]] Index total_length() const { return std::ssize(links_); }

    /// Calls `visit(link, sign)`, with 1 on the new way and −1 on the old one.
    template <class Visit>
    void for_each_link(const Detour& detour, Visit&& visit) const {
        for (std::size_t k = detour.first; k < detour.middle; ++k) {
            visit(links_[k], 1.0);
        }
        for (std::size_t k = detour.middle; k < detour.last; ++k) {
            visit(links_[k], -1.0);
        }
    }

    /// The sum over the new way, less that over the old one.
    [[nodiscard]] double difference(const Detour& detour, const Eigen::VectorXd& values) const {
        double sum = 0;
        for_each_link(detour, [&](int link, double sign) { sum += sign * values[link]; });
        return sum;
    }

    /// Of Beckmann's objective along a detour.
    [[nodiscard]] double gradient(const Detour& detour, const LinkLoads& loads) const {
        return difference(detour, loads.costs()) + detour.surcharge;
    }

    /// Positive, so that it can divide.
    [[nodiscard]] double curvature(const Detour& detour, const LinkLoads& loads) const {
        double sum = 0;
        for_each_link(detour, [&](int link, double /*sign*/) { sum += loads.slopes()[link]; });
        return std::max(sum, tiniest<double>);
    }

    /// Moves the flows of the routes as the detours have moved. The pairs take their turns, each as far as it can,
    /// which keeps the routes few.
    void apply() {
        for (const Side& side : sides_) {
            const std::span<Stretch> stretches(stretches_.data() + side.first, side.last - side.first);
            for (Stretch& stretch : stretches) {
                Detour& detour = detours_[stretch.detour];
                const double wanted = stretch.sign * detour.moved;
                // At a bound every pair gives all it has, whatever the rounding of their sum.
                const bool at_bound = wanted != 0 && (detour.moved == detour.least || detour.moved == detour.most);
                stretch.gain = std::clamp(at_bound ? wanted * infinity<double> : wanted, -side.flow, side.room);
                detour.moved -= at_bound ? 0 : stretch.sign * stretch.gain;
            }
            recombine(side, stretches);
        }
        for (const Side& side : sides_) {
            restore_demand(*side.pair);
        }
    }

private:
    struct Side {
        NodePair* pair;
        std::size_t route, main;  // among the pair's routes
        double flow;
        double room;              // its share of the main route's flow, which it may take
        std::size_t first, last;  // of its stretches
    };

    /// The side route's links from `side_begin` take the place of the main one's from `main_begin`.
    struct Stretch {
        int side_begin, side_end, main_begin, main_end;
        std::size_t detour = 0;
        double sign = 1;  // −1 if the side route is the detour's old way
        double gain = 0;  // of the side route
    };

    static auto busiest(NodePair& pair) { return std::ranges::max_element(pair.routes, {}, &KnownRoute::flow); }

    static std::span<const int> part(const KnownRoute& route, int begin, int end) {
        return {route.links.data() + begin, route.links.data() + end};
    }

    void list(const RouteTable& table, NodePair& pair) {
        const auto main = busiest(pair);
        const auto is_side = [&](const KnownRoute& route) {
            return &route != &*main && (route.flow > 0 || route.is_cheap);
        };
        const auto sides = static_cast<double>(std::ranges::count_if(pair.routes, is_side));
        if (sides == 0) {
            return;
        }
        const Eigen::VectorXi& heads = table.graph().heads;
        for (int place = 0; const int link : main->links) {
            place_[heads[link]] = ++place;
        }
        for (std::size_t k = 0; k < pair.routes.size(); ++k) {
            if (const KnownRoute& route = pair.routes[k]; is_side(route)) {
                const std::size_t first = stretches_.size();
                find_stretches(heads, route, *main);
                sides_.push_back({&pair, k, static_cast<std::size_t>(main - pair.routes.begin()), route.flow,
                                  main->flow / sides, first, stretches_.size()});
                for (Stretch& stretch : std::span(stretches_).subspan(first)) {
                    join_detour(sides_.back(), stretch, table.classes().surcharges().col(pair.vehicle_class));
                }
            }
        }
        for (const int link : main->links) {
            place_[heads[link]] = 0;
        }
    }

    /// The routes are cut at each common node that comes after the same common nodes on both. Any choice among the
    /// stretches is then a route that visits no node twice.
    void find_stretches(const Eigen::VectorXi& heads, const KnownRoute& side, const KnownRoute& main) {
        const auto place_after = [&](int k) { return place_[heads[side.links[static_cast<std::size_t>(k)]]]; };
        const auto shared_start = std::ranges::mismatch(side.links, main.links).in1 - side.links.begin();
        const auto shared_end =
            std::mismatch(side.links.rbegin(), side.links.rend(), main.links.rbegin(), main.links.rend()).first -
            side.links.rbegin();
        const auto begin = static_cast<int>(shared_start);
        const auto end = static_cast<int>(std::ssize(side.links) - shared_end);
        earliest_.resize(side.links.size());
        for (int k = end - 1, earliest = std::numeric_limits<int>::max(); k >= begin; --k) {
            earliest = place_after(k) > 0 ? std::min(earliest, place_after(k)) : earliest;
            earliest_[static_cast<std::size_t>(k)] = earliest;
        }
        Stretch stretch{begin, begin, begin, begin};
        for (int k = begin, latest = begin; k < end; ++k) {
            const int place = place_after(k);
            latest = std::max(latest, place);
            if (place == latest && place == earliest_[static_cast<std::size_t>(k)]) {
                stretch = {stretch.side_end, k + 1, stretch.main_end, place};
                if (side.links[static_cast<std::size_t>(stretch.side_begin)] !=
                    main.links[static_cast<std::size_t>(stretch.main_begin)]) {
                    stretches_.push_back(stretch);
                }
            }
        }
    }

    /// A detour is known by a sum of random keys. Should two ever share one, a step would be poor, but no flow
    /// would be lost, and the gap is measured on the routes.
    void join_detour(const Side& side, Stretch& stretch, In<double> surcharges) {
        std::array ways{part(side.pair->routes[side.route], stretch.side_begin, stretch.side_end),
                        part(side.pair->routes[side.main], stretch.main_begin, stretch.main_end)};
        const auto key_of = [&](std::span<const int> way) {
            return std::accumulate(way.begin(), way.end(), std::uint64_t{0},
                                   [&](std::uint64_t sum, int link) { return sum + keys_[link]; });
        };
        const std::uint64_t side_key = key_of(ways[0]);
        const std::uint64_t main_key = key_of(ways[1]);
        const bool is_reversed = side_key < main_key;
        const auto [entry, is_new] =
            known_.try_emplace(is_reversed ? main_key - side_key : side_key - main_key, detours_.size());
        if (is_new) {
            const auto append = [&](std::span<const int> way) {
                links_.insert(links_.end(), way.begin(), way.end());
                return links_.size();
            };
            Detour detour{links_.size(), append(ways[is_reversed ? 1 : 0]), append(ways[is_reversed ? 0 : 1])};
            for_each_link(detour, [&](int link, double sign) { detour.surcharge += sign * surcharges[link]; });
            detours_.push_back(detour);
        }
        stretch.detour = entry->second;
        stretch.sign = is_reversed ? -1 : 1;
        detours_[stretch.detour].least -= is_reversed ? side.room : side.flow;
        detours_[stretch.detour].most += is_reversed ? side.flow : side.room;
    }

    /// The side route gains what all its stretches gain. What only some gain goes on routes that mix the two.
    void recombine(const Side& side, std::span<const Stretch> stretches) {
        gains_.clear();
        std::ranges::transform(stretches, std::back_inserter(gains_), &Stretch::gain);
        std::ranges::sort(gains_);
        std::vector<KnownRoute>& routes = side.pair->routes;
        for (std::size_t k = 0; k < gains_.size(); ++k) {
            routes[side.route].flow += k == 0 ? gains_[k] : 0;
            routes[side.main].flow -= k + 1 == gains_.size() ? gains_[k] : 0;
            if (k == 0 || gains_[k] == gains_[k - 1]) {
                continue;
            }
            const auto append = [&](std::span<const int> way) {
                mixed_.insert(mixed_.end(), way.begin(), way.end());
            };
            mixed_.clear();
            int reached = 0;
            for (const Stretch& stretch : stretches) {
                if (stretch.gain >= gains_[k]) {
                    append(part(routes[side.main], std::exchange(reached, stretch.main_end), stretch.main_begin));
                    append(part(routes[side.route], stretch.side_begin, stretch.side_end));
                }
            }
            append(part(routes[side.main], reached, static_cast<int>(routes[side.main].links.size())));
            side.pair->add_flow(mixed_, gains_[k] - gains_[k - 1]);
        }
    }

    /// The moves leave their rounding errors in the total, and on routes that they have emptied.
    static void restore_demand(NodePair& pair) {
        double total = 0;
        for (KnownRoute& route : pair.routes) {
            route.flow = std::max(route.flow, 0.0);
            total += route.flow;
        }
        busiest(pair)->flow += pair.demand - total;
    }

    VectorX<std::uint64_t> keys_;  // of the links
    Eigen::VectorXi place_;        // of each node along the main route, counted from 1; otherwise 0
    std::unordered_map<std::uint64_t, std::size_t> known_;
    std::vector<Detour> detours_;
    std::vector<int> links_;
    std::vector<Side> sides_;
    std::vector<Stretch> stretches_;
    std::vector<int> earliest_, mixed_;
    std::vector<double> gains_;
};

}  // namespace kyfan::detail
