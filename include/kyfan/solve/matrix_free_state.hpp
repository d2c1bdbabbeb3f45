#pragma once

#include <kyfan/accelerate/matrix_free.hpp>

namespace kyfan::detail {

/// A start on the edge of C, such as zero output in a market, is often where F has a pole. This moves it off.
template <class Problem>
void find_defined_start(Problem& problem, typename Problem::Point& start) {
    if (problem.defined(start)) {
        return;
    }
    typename Problem::Point moved = start;
    for (const double shift : {1.0, -1.0, 1e-3, -1e-3}) {
        if (problem.mirror((start.x().array() + static_cast<typename Problem::Scalar>(shift)).matrix(), moved) &&
            problem.defined(moved)) {
            start = moved;
            return;
        }
    }
}

/// The matrix-free route, which is all that a problem with no standard form gets.
template <class Problem>
class MatrixFreeState {
    using Point = typename Problem::Point;

public:
    MatrixFreeState(Problem& problem, const Point& first)
        : target_(first.x()), steps_(MatrixFreeView(problem, target_), first) {
        find_defined_start(problem, point());
    }

    void reserve(Problem& problem) { steps_.reserve(MatrixFreeView(problem, target_)); }

    void restart(Problem& problem, const Point& first) {
        steps_.restart(first);
        find_defined_start(problem, point());
    }

    void step(Problem& problem, bool may_use_krylov = true) {
        MatrixFreeView view(problem, target_);
        steps_.step(view, may_use_krylov);
    }

    void aim_at(double /*tolerance*/) {}
    [[nodiscard]] Point& point() { return steps_.point(); }
    [[nodiscard]] const Point& point() const { return steps_.point(); }
    [[nodiscard]] bool point_is_new() const { return true; }
    [[nodiscard]] double step_size() const { return steps_.step_size(); }
    [[nodiscard]] std::string_view name() const { return steps_.name(); }
    [[nodiscard]] double wait_for_krylov() const { return steps_.wait_for_krylov(); }
    [[nodiscard]] double least_merit() const { return static_cast<double>(steps_.least_merit()); }

private:
    typename Problem::Vector target_;
    MatrixFree<typename Problem::Vector, typename Problem::Space> steps_;
};

}  // namespace kyfan::detail
