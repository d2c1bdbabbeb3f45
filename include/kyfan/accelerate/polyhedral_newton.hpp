#pragma once

#include <kyfan/accelerate/excursion.hpp>
#include <kyfan/accelerate/interior_point.hpp>
#include <kyfan/accelerate/linearisation.hpp>
#include <kyfan/linalg/factor_cost.hpp>

namespace kyfan::detail {

/// Newton's method on a polyhedral set (Josephy): solve the problem with F linearised, multipliers and all, by the
/// interior-point method, and move towards its solution.
template <class Problem>
class PolyhedralNewton {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    using Work = AtLeastDouble<Scalar>;
    using Jacobian = decltype(make_jacobian(std::declval<const Problem&>()));
    static constexpr bool sparse = Sparse<typename Jacobian::Matrix>;

public:
    static constexpr std::string_view name = "interior point";

    explicit PolyhedralNewton(const Problem& problem) : jacobian_(problem), centre_(problem.point()) {}

    /// The time of a whole solve, counted in first-order iterations. It is 0 where that solve is cheap.
    double cost(Problem& problem, const Point& at) {
        if (std::exchange(costed_revision_, problem.matrix_revision()) != problem.matrix_revision()) {
            const auto n = static_cast<double>(problem.dimension());
            if constexpr (sparse) {
                jacobian_.update(problem, at);
                const double operations = sparse_factor_operations(jacobian_.matrix());
                cost_ = operations < 1e9
                            ? 0
                            : 8 * operations / (static_cast<double>(jacobian_.matrix().nonZeros()) + 100 * n);
            } else {
                cost_ = n <= 50 ? 0 : n * n / (n + 200);
            }
            cost_ += Jacobian::exact ? 0 : 10 + Jacobian::evaluations(problem.dimension());
        }
        return cost_;
    }

    /// For an affine F one solve is the answer, and no excursion is needed to judge it.
    static constexpr bool exact = Jacobian::exact;

    void begin(const Problem& /*problem*/, const Excursion<Problem>& trip) { begin_at(trip.current()); }

    void begin_at(const Point& at) {
        centre_ = at;
        working_ = false;
    }

    /// Between two solves of the linearised problem, the point does not change.
    [[nodiscard]] bool is_working() const { return working_; }

    /// One interior-point iteration. False once the linearised problem is done with.
    bool work(Problem& problem) {
        if (!working_) {
            if (!jacobian_.update(problem, centre_)) {
                return solved_ = false;
            }
            if (!constraints_) {
                constraints_ = std::make_shared<const LinearConstraints<Work>>(problem.set());
            }
            solver_.pose(jacobian_.matrix().template cast<Work>(), centre_.x().template cast<Work>(),
                         centre_.field().template cast<Work>(), *constraints_);
        }
        working_ = solver_.step();
        solved_ = !working_ && solver_.error() < Work(1e-6);
        return working_;
    }

    /// Moves the point to the solution of the linearised problem, if there is one.
    bool deliver(Problem& problem, Point& out) {
        if (!solved_) {
            return false;
        }
        const auto x = solver_.x();
        if constexpr (requires { problem.set().template constraints_in<long double>(); }) {
            problem.suggest_multipliers(solver_.multipliers());
            if (solver_.is_exact()) {  // it is as feasible as a projection would make it
                return problem.place(x.template cast<Scalar>(), out);
            }
        }
        return problem.mirror(x.template cast<Scalar>(), out);
    }

    /// False when the excursion should end.
    bool advance(Problem& problem, const Guard<Problem>& guard, Excursion<Problem>& trip) {
        if (work(problem)) {
            return true;
        }
        const Scalar before = trip.best_merit();
        const auto x = solver_.x();
        for (Scalar share = 1; solved_ && share > Scalar(0.01); share /= 3) {
            if (trip.visit(problem, guard, centre_.x() + share * (x.template cast<Scalar>() - centre_.x())) &&
                trip.merit() < (1 - share / 4) * before) {
                centre_ = trip.current();
                return true;
            }
        }
        return false;
    }

private:
    Jacobian jacobian_;
    std::shared_ptr<const LinearConstraints<Work>> constraints_;
    InteriorPoint<Work, sparse> solver_;
    Point centre_;
    double cost_ = 0;
    int costed_revision_ = -1;
    bool working_ = false;
    bool solved_ = false;
};

}  // namespace kyfan::detail
