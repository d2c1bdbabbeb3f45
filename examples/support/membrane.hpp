#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace example {

/// A membrane on the unit square, held at its rim, above a floor at height 0. Its heights u on a grid solve
///
///     u ≥ 0,   −Δu + load ≥ 0,   and at each node one of the two is an equation.
///
/// Node (i, j), counted from 0, has the index i·side + j.
struct Membrane {
    std::int64_t side;

    [[nodiscard]] std::int64_t size() const { return side * side; }
    [[nodiscard]] double spacing() const { return 1 / static_cast<double>(side + 1); }

    /// Its weight, less a pressure that lifts it in three places.
    [[nodiscard]] double load(std::int64_t node) const {
        const auto angle = [&](std::int64_t k) {
            return std::numbers::pi * static_cast<double>(k + 1) * spacing();
        };
        return 2 - 10 * std::sin(3 * angle(node / side)) * std::sin(2 * angle(node % side));
    }

    /// Calls `add(column, value)` for the node's row of −Δ, in ascending order.
    template <class Add>
    void stencil(std::int64_t node, Add&& add) const {
        const double pull = -1 / (spacing() * spacing());
        const auto link = [&](bool inside, std::int64_t column, double value) {
            if (inside) {
                add(column, value);
            }
        };
        link(node >= side, node - side, pull);
        link(node % side > 0, node - 1, pull);
        link(true, node, -4 * pull);
        link(node % side < side - 1, node + 1, pull);
        link(node + side < size(), node + side, pull);
    }
};

}  // namespace example
