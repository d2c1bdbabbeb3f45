#pragma once

#include <kyfan/accelerate/accelerated_run.hpp>

namespace kyfan::detail {

/// Semismooth Newton on any set, with no matrix. With x = P_C(u) it seeks a zero of Robinson's normal map
///
///     G(u) = step·F(x) + µ(x − centre) + u − x,
///
/// by GMRES on directional differences of G, so F is taken only in C. G is in the guard's units. µ grows when the
/// steps fail and falls each time a near zero becomes the new centre.
template <class Problem>
class KrylovNewton {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    explicit KrylovNewton(const Problem& problem)
        : depth_(deepest_search(problem)),
          point_(problem.dimension()),
          u_(problem.zero()),
          centre_(u_),
          value_(u_),
          move_(u_),
          first_move_(u_),
          trial_(u_) {
        gmres_.reserve(problem.dimension(), depth_);
    }

    /// The time of a step, counted in first-order iterations. A search that is not much deeper than the memory of
    /// the mixing would gain nothing.
    static double cost(const Problem& problem) {
        const Index depth = deepest_search(problem);
        return depth >= std::min<Index>(problem.total_dimension(), 30) ? static_cast<double>(depth + 5)
                                                                       : infinity<double>;
    }

    void begin(const AcceleratedRun<Problem>& run) {
        centre_ = run.current().x();
        proximity_ = Scalar(1e-3);
        fresh_ = true;
        idle_ = 0;
    }

    /// False when the run should end.
    bool advance(Problem& problem, const Guard<Problem>& guard, AcceleratedRun<Problem>& run) {
        const auto& space = problem.space();
        if (std::exchange(fresh_, false)) {
            u_ = centre_ - guard.steps().cwiseProduct(run.current().field());
        }
        if (!normal_map(problem, guard, u_, value_)) {
            return false;
        }
        const Scalar before = space.norm(value_);
        if (!find_lower_point(problem, guard, before)) {
            proximity_ = std::max(8 * proximity_, std::sqrt(proximity_) / 8);
            return proximity_ < 2 && ++idle_ < patience;
        }
        u_ = trial_;
        const Scalar merit_before = run.best_merit();
        run.visit(problem, guard, point_.x());
        if (space.norm(value_) <
            std::max(proximity_ * space.norm((point_.x() - centre_).cwiseQuotient(guard.units())) / 2,
                     before / 16)) {
            centre_ = point_.x();
            proximity_ = std::max(proximity_ / 8, 16 * epsilon<Scalar>);
        }
        idle_ = run.best_merit() < merit_before / 2 ? 0 : idle_ + 1;
        return idle_ < patience;
    }

private:
    static constexpr int patience = 16;
    static constexpr int most_full_steps = 9;

    /// Leaves in `trial_` a point where ‖G‖ is well below `before`. A step over the edge of C raises ‖G‖ even when
    /// the next would repair that, so several full steps are taken before the first is shortened.
    bool find_lower_point(Problem& problem, const Guard<Problem>& guard, Scalar before) {
        trial_ = u_;
        for (int taken = 0; taken < most_full_steps; ++taken) {
            find_move(problem, guard);
            if (taken == 0) {
                first_move_ = move_;
            }
            trial_ += move_;
            if (!normal_map(problem, guard, trial_, value_)) {
                break;
            }
            if (problem.space().norm(value_) < before * 7 / 8) {
                return true;
            }
        }
        for (Scalar share = Scalar(1) / 3; share > Scalar(0.01); share /= 3) {
            trial_ = u_ + share * first_move_;
            if (normal_map(problem, guard, trial_, value_) &&
                problem.space().norm(value_) < (1 - share / 8) * before) {
                return true;
            }
        }
        return false;
    }

    /// Newton's move from `trial_`, where G is `value_`.
    void find_move(Problem& problem, const Guard<Problem>& guard) {
        const auto& space = problem.space();
        const Scalar length = std::sqrt(problem.gradient_noise()) * guard.length_of(problem, trial_);
        const auto derivative = [&](const Vector& direction, Vector& out) {
            const Scalar extent = space.max_norm(direction);
            const Scalar h = extent > 0 && length > 0 ? length / extent : 1;
            const bool finite = normal_map(problem, guard, trial_ + h * direction.cwiseProduct(guard.units()), out);
            out = (out - value_) / h;
            return finite;
        };
        problem.precondition(gmres_, point_.x());
        move_ = -value_;
        gmres_.solve(space, derivative, Scalar(1e-3), move_);
        move_.array() *= guard.units().array();
    }

    /// As deep as the problem has variables, within 200 vectors and about 200 MB a process.
    static Index deepest_search(const Problem& problem) {
        const double largest_part =
            problem.space().max_across(static_cast<double>(std::max<Index>(problem.dimension(), 1)));
        return std::min({problem.total_dimension(), Index{200}, static_cast<Index>(25e6 / largest_part)});
    }

    template <class Argument>
    bool normal_map(Problem& problem, const Guard<Problem>& guard, const Argument& u, Vector& out) {
        if (!problem.descend(guard.step(), u, point_) || !problem.defined(point_)) {
            return false;
        }
        out = guard.steps().cwiseProduct(point_.field()) + proximity_ * (point_.x() - centre_) + (u - point_.x());
        out.array() /= guard.units().array();
        return true;
    }

    Index depth_;
    typename Problem::Krylov gmres_;
    Point point_;
    Vector u_, centre_, value_, move_, first_move_, trial_;
    Scalar proximity_ = 0;  // µ
    bool fresh_ = true;
    int idle_ = 0;
};

}  // namespace kyfan::detail
