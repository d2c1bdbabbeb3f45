#pragma once

#include <kyfan/models/traffic/detours.hpp>

namespace kyfan::detail {

/// Newton's model of Beckmann's objective in the moves of the detours: each link's cost is replaced by its tangent.
/// That is a convex quadratic on a box, and very singular, since there are more detours than links.
///
/// It is minimised by Gauss–Seidel sweeps under Nesterov's momentum, which need about as many steps as conjugate
/// gradients would. Unlike those they need not start afresh whenever a bound is met, as it is at nearly every step.
class TangentModel {
    using Vector = Eigen::VectorXd;

public:
    TangentModel(const Detours& detours, const LinkLoads& loads)
        : detours_(&detours),
          slopes_(loads.slopes()),
          compliances_((slopes_.array() > 0).select(slopes_.cwiseInverse(), 0)),
          start_(std::ssize(detours.all())),
          gradients_(start_.size()),
          steps_(start_.size()) {
        for (Index j = 0; const Detour& detour : detours.all()) {
            start_[j] = detour.moved;
            gradients_[j] = detours.gradient(detour, loads);
            steps_[j++] = 1 / detours.curvature(detour, loads);
        }
        now_ = before_ = {start_, Vector::Zero(slopes_.size())};
    }

    [[nodiscard]] const Vector& start() const { return start_; }
    [[nodiscard]] const Vector& moves() const { return now_.moves; }
    /// Of the objective at the start, on the way to `moves`.
    [[nodiscard]] double slope() const { return gradients_.dot(now_.moves - start_); }

    /// One sweep. Returns whether the excess cost is then at most `goal`.
    bool advance(double goal) {
        const double momentum = run_ / (run_ + 3);
        before_.moves = now_.moves + momentum * (now_.moves - before_.moves);
        before_.rises = now_.rises + momentum * (now_.rises - before_.rises);
        std::swap(now_, before_);
        const double estimate = sweep();
        const double value = slope() + now_.rises.cwiseAbs2().dot(compliances_) / 2;
        run_ = value > std::exchange(value_, value) || follow_valley() ? 0 : run_ + 1;
        return estimate <= goal && excess_cost() <= goal;
    }

private:
    /// Momentum gains one step at a time, so it would take long to go this many at once.
    static constexpr double shortest_leap = 10;

    struct Point {
        Vector moves;
        Vector rises;  // of the links' costs
    };

    [[nodiscard]] double gradient(Index j, const Detour& detour) const {
        return gradients_[j] + detours_->difference(detour, now_.rises);
    }

    [[nodiscard]] double excess_cost() const {
        double sum = 0;
        for (Index j = 0; const Detour& detour : detours_->all()) {
            sum += detour.excess_cost(now_.moves[j], gradient(j, detour));
            ++j;
        }
        return sum;
    }

    /// Returns the excess cost that it met on its way.
    double sweep() {
        double excess = 0;
        for (Index j = 0; const Detour& detour : detours_->all()) {
            const double from = now_.moves[j];
            const double slope = gradient(j, detour);
            now_.moves[j] = std::clamp(from - slope * steps_[j], detour.least, detour.most);
            if (const double amount = now_.moves[j++] - from; amount != 0) {
                excess += std::abs(detour.excess_cost(from, slope));
                detours_->for_each_link(
                    detour, [&](int link, double sign) { now_.rises[link] += sign * amount * slopes_[link]; });
            }
        }
        return excess;
    }

    /// Moves that cancel on every congested link make a valley with almost no curvature, along which the sweeps
    /// creep. If the last step is in one, this goes on to the lowest point on its line, or to the first bound.
    bool follow_valley() {
        const auto step = now_.moves - before_.moves;
        const auto rise = now_.rises - before_.rises;
        const double descent = -gradients_.dot(step) - rise.cwiseProduct(compliances_).dot(now_.rises);
        double length = descent / rise.cwiseAbs2().dot(compliances_);
        for (Index j = 0; j < step.size() && length > shortest_leap; ++j) {
            const Detour& detour = detours_->all()[static_cast<std::size_t>(j)];
            if (step[j] != 0) {
                length = std::min(length, ((step[j] > 0 ? detour.most : detour.least) - now_.moves[j]) / step[j]);
            }
        }
        if (!(length > shortest_leap && std::isfinite(length))) {
            return false;
        }
        for (Index j = 0; const Detour& detour : detours_->all()) {
            now_.moves[j] = std::clamp(now_.moves[j] + length * step[j], detour.least, detour.most);
            ++j;
        }
        now_.rises += length * rise;
        return true;
    }

    const Detours* detours_;
    Vector slopes_, compliances_;       // of the links
    Vector start_, gradients_, steps_;  // of the detours
    Point now_, before_;
    double value_ = 0;
    double run_ = 0;  // the sweeps since the momentum was last dropped
};

}  // namespace kyfan::detail
