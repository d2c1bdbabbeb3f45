#pragma once

#include <kyfan/accelerate/guard.hpp>

namespace kyfan::detail {

/// A run of accelerated steps that sets out from the guard's point and leaves that point alone. Its merit is
/// the length of the guard's forward step, per unit of step size.
template <class Problem>
class AcceleratedRun {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    explicit AcceleratedRun(const Point& first) : current_(first), image_(first), best_(first) {}

    void begin(Problem& problem, const Guard<Problem>& guard) {
        current_ = guard.point();
        best_merit_ = milestone_ = infinity<Scalar>;
        assess(problem, guard);
        first_merit_ = merit_;
    }

    /// Moves to the projection of `target`. False if F is not finite there; the position is then the best one.
    template <class Target>
    bool visit(Problem& problem, const Guard<Problem>& guard, const Target& target) {
        if (problem.mirror(target, current_) && problem.defined(current_) && assess(problem, guard)) {
            return true;
        }
        current_ = best_;
        return false;
    }

    /// Restarts from the guard's average, if that is the better point.
    void try_average(Problem& problem, const Guard<Problem>& guard) {
        if (guard.averaged_steps() >= 8 && !(visit(problem, guard, guard.average()) && merit_ == best_merit_)) {
            current_ = best_;
            assess(problem, guard);
        }
    }

    [[nodiscard]] Point& current() { return current_; }
    [[nodiscard]] const Point& current() const { return current_; }
    /// The point to show the driver, which a wild trial must not lead to report divergence.
    [[nodiscard]] Point& shown() { return merit_ <= 16 * best_merit_ ? current_ : best_; }
    [[nodiscard]] const Point& shown() const { return merit_ <= 16 * best_merit_ ? current_ : best_; }
    [[nodiscard]] const Point& image() const { return image_; }  ///< The forward step from the current point.
    [[nodiscard]] const Point& best() const { return best_; }
    [[nodiscard]] Scalar merit() const { return merit_; }
    [[nodiscard]] Scalar best_merit() const { return best_merit_; }
    [[nodiscard]] Scalar first_merit() const { return first_merit_; }
    [[nodiscard]] int idle_visits() const { return idle_visits_; }  ///< Since the merit last fell by a few percent.

private:
    bool assess(Problem& problem, const Guard<Problem>& guard) {
        if (!guard.descend(problem, current_, current_, image_)) {
            return false;
        }
        // A point so large that the step rounds away has no merit on that account.
        const auto length =
            (image_.x() - current_.x()).array().abs() + epsilon<Scalar> * current_.x().array().abs();
        merit_ = problem.space().norm(length / guard.units().array()) / static_cast<Scalar>(guard.step());
        if (merit_ < best_merit_) {
            best_merit_ = merit_;
            best_ = current_;
        }
        ++idle_visits_;
        if (merit_ < Scalar(0.97) * milestone_) {
            milestone_ = merit_;
            idle_visits_ = 0;
        }
        return true;
    }

    Point current_, image_, best_;
    Scalar merit_ = 0;
    Scalar first_merit_ = 0;
    Scalar best_merit_ = 0;
    Scalar milestone_ = 0;
    int idle_visits_ = 0;
};

}  // namespace kyfan::detail
