#pragma once

#include <kyfan/accelerate/accelerated_run.hpp>
#include <kyfan/linalg/anderson.hpp>

namespace kyfan::detail {

/// Anderson mixing of the forward step: one evaluation an iteration, always at a point of C.
template <class Problem>
class Mixing {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;

public:
    explicit Mixing(const Problem& problem)
        : anderson_(problem.space(), problem.dimension()), mixed_(problem.zero()) {}

    void begin() { anderson_.reset(); }

    /// False when the run should end.
    bool advance(Problem& problem, const Guard<Problem>& guard, AcceleratedRun<Problem>& run) {
        const auto& space = problem.space();
        const Vector& image = run.image().x();
        anderson_.extrapolate(space, image, (image - run.current().x()).cwiseQuotient(guard.units()), mixed_);
        // Along a direction in which F is flat, the extrapolation is rounding error divided by nothing.
        const Scalar reach = 16 * std::max(guard.peak(), guard.length_of(problem, image));
        const Scalar leap = guard.length_of(problem, mixed_ - image);
        if (leap > reach) {
            mixed_ = image + reach / leap * (mixed_ - image);
        }
        return run.visit(problem, guard, mixed_) && run.merit() < 16 * run.best_merit() &&
               run.idle_visits() < 2 * Anderson<Vector>::memory;
    }

private:
    Anderson<Vector> anderson_;
    Vector mixed_;
};

}  // namespace kyfan::detail
