#pragma once

#include <kyfan/models/games/nash_conditions.hpp>

namespace kyfan::detail {

/// What one player can gain by moving alone from x. A shared constraint that x breaks may be broken as much again.
template <class Scalar>
class Regret {
    using Vector = VectorX<Scalar>;

public:
    Regret(const GameData<Scalar>& game, const PlayerData<Scalar>& player, const Vector& x,
           const Deadline& deadline)
        : player_(player), x_(x), size_(std::max(Scalar(1), player.of(x).template lpNorm<Eigen::Infinity>())) {
        if (deadline.passed(EuclideanSpace{})) {
            return;
        }
        const GameData<Scalar> alone = game_against_fixed_rivals(game);
        NoObserver nobody;
        const Result<Vector> best =
            NashConditions(alone, Automatic{})
                .solve_from(player.of(x), deadline.bound({.max_iterations = 5000}), nobody, 1024 * size_);
        // To a player who is indifferent, the noise of a differenced gradient is all the slope that there is.
        const Vector slope = player.gradient(x);
        const Scalar noise = std::sqrt(epsilon<Scalar>) * std::min(size_, slope.template lpNorm<Eigen::Infinity>());
        if (best.converged() || best.status == Status::precision_limit || best.residual <= noise) {
            gain_ = std::max(Scalar(0), -player.cost_change(x, best.x));
        }
        look_around(alone, slope, deadline);
    }

    /// NaN if no best response was found in time.
    [[nodiscard]] Scalar gain() const { return gain_; }
    /// Whether some move gains more than any convex cost would allow.
    [[nodiscard]] bool disproves_convexity() const { return concave_; }

private:
    [[nodiscard]] GameData<Scalar> game_against_fixed_rivals(const GameData<Scalar>& game) const {
        GameData<Scalar> alone;
        const auto gradient = [this](const Vector& own) { return player_.gradient(player_.with(x_, own)); };
        alone.players.push_back({player_.set, player_.form, {nullptr, gradient}, 0});
        if (const auto& shared = game.linear; shared.rows() > 0) {
            const Eigen::SparseMatrix<Scalar> all = shared.matrix();
            const Eigen::SparseMatrix<Scalar> own = all.middleCols(player_.start, player_.set.dimension());
            const Vector level = all * x_;
            const Vector own_level = own * player_.of(x_);
            alone.linear = StandardForm<Scalar>(own.cols());
            alone.linear.add_rows(own, 0, own_level + (shared.row_lower() - level).cwiseMin(0),
                                  own_level + (shared.row_upper() - level).cwiseMax(0));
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
    void look_around(const GameData<Scalar>& alone, const Vector& slope, const Deadline& deadline) {
        auto projector = player_.set.template projector<Vector>(EuclideanSpace{});
        const Eigen::SparseMatrix<Scalar> rows = alone.linear.matrix();
        const Scalar level = player_.cost.value ? std::abs(player_.cost.value(x_)) : 0;
        Vector strategy = slope;
        for (int draw = 0; draw < 12 && !deadline.passed(EuclideanSpace{}); ++draw) {
            const Scalar distance = std::ldexp(draw % 2 == 0 ? size_ : -size_, draw / 2 * 2 - 6);
            projector.project(player_.of(x_) + distance * probe_direction<Scalar>(slope.size(), draw / 2),
                              strategy);
            if (!is_allowed(alone, rows, strategy)) {
                continue;
            }
            const Scalar gain = -player_.cost_change(x_, strategy);
            const Scalar promised = std::max(Scalar(0), slope.dot(player_.of(x_) - strategy));
            const Scalar noise = std::sqrt(epsilon<Scalar>) * (level + slope.norm() * size_);
            concave_ = concave_ || gain > 2 * promised + noise;
            gain_ = gain > gain_ ? gain : gain_;
        }
    }

    static bool is_allowed(const GameData<Scalar>& alone, const Eigen::SparseMatrix<Scalar>& rows,
                           const Vector& strategy) {
        const Vector level = rows.rows() > 0 ? Vector(rows * strategy) : Vector();
        return (level.array() >= alone.linear.row_lower().array() &&
                level.array() <= alone.linear.row_upper().array())
                   .all() &&
               std::ranges::all_of(alone.curved,
                                   [&](const auto& constraint) { return constraint.value(strategy) <= 0; });
    }

    const PlayerData<Scalar>& player_;
    const Vector& x_;
    Scalar size_;
    Scalar gain_ = std::numeric_limits<Scalar>::quiet_NaN();
    bool concave_ = false;
};

}  // namespace kyfan::detail
