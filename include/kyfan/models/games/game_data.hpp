#pragma once

#include <kyfan/accelerate/linear_constraints.hpp>
#include <kyfan/linalg/differences.hpp>
#include <kyfan/linalg/quadrature.hpp>
#include <kyfan/sets/any_set.hpp>

namespace kyfan::detail {

/// A function of all strategies, known by its value, by its gradient in the variables start, …, or by both.
template <class Scalar>
struct PartialFunction {
    using Vector = VectorX<Scalar>;

    std::function<Scalar(const Vector&)> value;
    std::function<Vector(const Vector&)> given_gradient;

    /// Differences keep within the bounds, which are those of the variables start, …, start + size − 1.
    [[nodiscard]] Vector gradient(const Vector& x, Index start, In<Scalar> lower, In<Scalar> upper) const {
        if (given_gradient) {
            Vector slope = given_gradient(x);
            require_size("NashGame: a gradient", slope.size(), "the number of its variables", lower.size());
            return slope;
        }
        Vector moved = x;
        Vector slope(lower.size());
        for (Index i = 0; i < slope.size(); ++i) {
            const auto along_axis = [&](Scalar entry) {
                moved[start + i] = entry;
                return value(moved);
            };
            slope[i] = differentiate(along_axis, x[start + i], lower[i], upper[i]);
            moved[start + i] = x[start + i];
        }
        return slope;
    }
};

/// lower ≤ matrix·x ≤ upper.
template <class Scalar>
struct LinearRows {
    Eigen::SparseMatrix<Scalar, Eigen::RowMajor> matrix{};
    VectorX<Scalar> lower{}, upper{};

    /// Adds rows whose first column is the variable `start`.
    template <class Matrix>
    void append(const Matrix& rows, Index start, In<Scalar> low, In<Scalar> high) {
        std::vector<Eigen::Triplet<Scalar, Index>> entries;
        for_each_entry(matrix, [&](Index i, Index j, Scalar entry) { entries.emplace_back(i, j, entry); });
        for_each_entry(rows, [&](Index i, Index j, Scalar entry) {
            if (entry != 0) {
                entries.emplace_back(matrix.rows() + i, start + j, entry);
            }
        });
        matrix.resize(matrix.rows() + rows.rows(), std::max(matrix.cols(), start + rows.cols()));
        matrix.setFromTriplets(entries.begin(), entries.end());
        lower = (VectorX<Scalar>(matrix.rows()) << lower, low).finished();
        upper = (VectorX<Scalar>(matrix.rows()) << upper, high).finished();
    }
};

template <class Scalar>
struct PlayerData {
    using Vector = VectorX<Scalar>;

    AnySet<Scalar> set;
    std::shared_ptr<const LinearConstraints<Scalar>> rows;  ///< Of a polyhedral set.
    PartialFunction<Scalar> cost;
    Index start;

    template <class Whole>
    auto of(Whole& x) const {
        return x.segment(start, set.dimension());
    }
    /// x with this player's part replaced.
    [[nodiscard]] Vector with(Vector x, In<Scalar> strategy) const {
        of(x) = strategy;
        return x;
    }

    [[nodiscard]] Vector gradient(const Vector& x) const {
        return cost.gradient(x, start, set.bounds().lower(), set.bounds().upper());
    }

    /// How much more the player pays after moving alone from x to the strategy.
    [[nodiscard]] Scalar cost_change(const Vector& x, In<Scalar> strategy) const {
        if (cost.value) {
            return cost.value(with(x, strategy)) - cost.value(x);
        }
        const Vector move = strategy - of(x);
        const auto slope = [&](Scalar share) {
            return gradient(with(x, (1 - share) * of(x) + share * strategy)).dot(move);
        };
        return move.isZero(0) ? 0 : integrate_over_unit_interval<Scalar>(slope);
    }
};

template <class Scalar>
struct GameData {
    std::vector<PlayerData<Scalar>> players{};
    LinearRows<Scalar> linear{};                    ///< Shared.
    std::vector<PartialFunction<Scalar>> curved{};  ///< Shared: each value is at most 0.

    [[nodiscard]] Index dimension() const {
        return players.empty() ? 0 : players.back().start + players.back().set.dimension();
    }
    [[nodiscard]] bool has_polyhedral_sets() const {
        return std::ranges::all_of(players, [](const auto& player) { return player.rows != nullptr; });
    }

    [[nodiscard]] Product<std::vector<AnySet<Scalar>>> own_sets() const {
        std::vector<AnySet<Scalar>> sets;
        for (const auto& player : players) {
            sets.push_back(player.set);
        }
        return Product(sets);
    }

    /// The shared rows, and below them those of the polyhedral sets.
    [[nodiscard]] LinearRows<Scalar> all_rows() const {
        LinearRows<Scalar> all = linear;
        all.matrix.conservativeResize(all.matrix.rows(), dimension());
        for (const auto& player : players) {
            if (const Index count = player.rows ? player.rows->rows.rows() : 0; count > 0) {
                all.append(player.rows->rows, player.start, player.rows->lower.tail(count),
                           player.rows->upper.tail(count));
            }
        }
        return all;
    }

    /// All linear constraints together. It holds the feasible set, and equals it if there are no others.
    [[nodiscard]] Polyhedron<Scalar, true> polyhedron() const {
        LinearRows<Scalar> all = all_rows();
        const Bounds<Scalar> bounds(own_sets());
        Eigen::SparseMatrix<Scalar> identity(dimension(), dimension());
        identity.setIdentity();
        all.append(identity, 0, bounds.lower(), bounds.upper());
        return {all.matrix, all.lower, all.upper};
    }
};

}  // namespace kyfan::detail
