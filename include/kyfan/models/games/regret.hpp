#pragma once

#include <kyfan/models/games/nash_conditions.hpp>

namespace kyfan::detail {

/// What one player can gain by moving alone from x. A shared constraint that x breaks may be broken as much again.
template <class Scalar>
class Regret {
    using Vector = VectorX<Scalar>;

public:
    Regret(const GameData<Scalar>& game, const PlayerData<Scalar>& player, const Vector& x)
        : player_(player), x_(x), size_(std::max(Scalar(1), player.of(x).template lpNorm<Eigen::Infinity>())) {
        const GameData<Scalar> alone = game_against_fixed_rivals(game);
        NoObserver nobody;
        const Result<Vector> best = NashConditions<Scalar>(alone).solve_from(
            player.of(x), Automatic{}, {.max_iterations = 5000}, nobody, 1024 * size_);
        if (best.converged() || best.status == Status::precision_limit) {
            gain_ = std::max(Scalar(0), -player.cost_change(x, best.x));
        }
        look_around(alone);
    }

    /// NaN if no best response was found.
    [[nodiscard]] Scalar gain() const { return gain_; }
    /// Whether some move gains more than any convex cost would allow.
    [[nodiscard]] bool disproves_convexity() const { return concave_; }

private:
    [[nodiscard]] GameData<Scalar> game_against_fixed_rivals(const GameData<Scalar>& game) const {
        GameData<Scalar> alone;
        const auto gradient = [this](const Vector& own) { return player_.gradient(player_.with(x_, own)); };
        alone.players.push_back({player_.set, player_.rows, {nullptr, gradient}, 0});
        if (const auto& shared = game.linear; shared.matrix.rows() > 0) {
            const Eigen::SparseMatrix<Scalar> own =
                shared.matrix.middleCols(player_.start, player_.set.dimension());
            const Vector level = shared.matrix * x_;
            const Vector own_level = own * player_.of(x_);
            alone.linear.append(own, 0, own_level + (shared.lower - level).cwiseMin(0),
                                own_level + (shared.upper - level).cwiseMax(0));
        }
        for (const auto& constraint : game.curved) {
            const Scalar excess = std::max(Scalar(0), constraint.value(x_));
            alone.curved.push_back(
                {[&, excess](const Vector& own) { return constraint.value(player_.with(x_, own)) - excess; },
                 nullptr});
            if (constraint.given_gradient) {
                alone.curved.back().given_gradient = [&](const Vector& own) {
                    const Vector all = constraint.given_gradient(player_.with(x_, own));
                    return Vector(player_.of(all));
                };
            }
        }
        return alone;
    }

    /// A stationary point of a cost that is not convex may be no best response. A few far moves often show that.
    void look_around(const GameData<Scalar>& alone) {
        auto projector = player_.set.template projector<Vector>(EuclideanSpace{});
        const Vector slope = player_.gradient(x_);
        const Scalar level = player_.cost.value ? std::abs(player_.cost.value(x_)) : 0;
        Vector strategy = slope;
        for (int draw = 0; draw < 12; ++draw) {
            const Scalar distance = std::ldexp(draw % 2 == 0 ? size_ : -size_, draw / 2 * 2 - 6);
            projector.project(player_.of(x_) + distance * probe_direction<Scalar>(slope.size(), draw / 2),
                              strategy);
            if (!is_allowed(alone, strategy)) {
                continue;
            }
            const Scalar gain = -player_.cost_change(x_, strategy);
            const Scalar promised = std::max(Scalar(0), slope.dot(player_.of(x_) - strategy));
            const Scalar noise = std::sqrt(epsilon<Scalar>) * (level + slope.norm() * size_);
            concave_ = concave_ || gain > 2 * promised + noise;
            gain_ = gain > gain_ ? gain : gain_;
        }
    }

    static bool is_allowed(const GameData<Scalar>& alone, const Vector& strategy) {
        if (alone.linear.matrix.rows() > 0) {
            const Vector level = alone.linear.matrix * strategy;
            if ((level.array() < alone.linear.lower.array() || level.array() > alone.linear.upper.array()).any()) {
                return false;
            }
        }
        return std::ranges::all_of(alone.curved,
                                   [&](const auto& constraint) { return constraint.value(strategy) <= 0; });
    }

    const PlayerData<Scalar>& player_;
    const Vector& x_;
    Scalar size_;
    Scalar gain_ = std::numeric_limits<Scalar>::quiet_NaN();
    bool concave_ = false;
};

}  // namespace kyfan::detail
