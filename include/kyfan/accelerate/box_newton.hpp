#pragma once

#include <kyfan/accelerate/excursion.hpp>
#include <kyfan/accelerate/linearisation.hpp>
#include <kyfan/linalg/factor_cost.hpp>
#include <kyfan/linalg/product.hpp>
#include <kyfan/linalg/submatrix.hpp>

namespace kyfan::detail {

template <class Scalar, class Matrix>
struct FreeSolver {
    using Type = SubmatrixSolver<Scalar, Sparse<Matrix>, Factorisation::lu>;
};
template <class Scalar, Distributed Matrix>
struct FreeSolver<Scalar, Matrix> {
    using Type = typename Matrix::SubmatrixSolver;
};

/// Newton's method on a box. With F linearised at a centre, guess which variables sit at a bound, solve for the
/// rest, and move whichever then break a condition (the primal–dual active-set method).
///
/// It works on F(x) + µ(x − centre)/step, which has one solution even if the Jacobian is singular. µ starts near
/// zero, grows when the guesses go round in circles or the linearisation misleads, and falls again each time a
/// solution becomes the new centre. So at worst this is the proximal point method, and at best one linear solve.
template <class Problem>
class BoxNewton {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    using Jacobian = decltype(make_jacobian(std::declval<const Problem&>()));
    using Matrix = typename Jacobian::Matrix;

public:
    static constexpr std::string_view name = "active-set Newton";
    static constexpr bool exact = false;  // one linear solve is not yet the answer

    explicit BoxNewton(const Problem& problem)
        : jacobian_(problem),
          free_(reserved(problem)),
          solver_(reserved(problem)),
          centre_(reserved(problem)),
          sides_(Sides::Zero(reserved(problem))),
          move_(centre_.x()),
          trial_(move_),
          force_(move_),
          shifts_(move_) {}

    static bool is_working() { return false; }

    /// The time of one step from `at`, counted in first-order iterations.
    double cost(Problem& problem, const Point& at) {
        [[maybe_unused]] const auto size = static_cast<double>(problem.dimension());
        if constexpr (Distributed<Matrix>) {
            return 30;  // a guess, since the user chooses the linear solver
        } else if constexpr (Sparse<Matrix>) {
            if (std::exchange(costed_revision_, problem.matrix_revision()) != problem.matrix_revision()) {
                jacobian_.update(problem, at);
                const Matrix& matrix = jacobian_.matrix();
                sparse_cost_ =
                    10 + sparse_factor_operations(matrix) / (static_cast<double>(matrix.nonZeros()) + 40 * size);
            }
            return sparse_cost_;
        } else {
            if (std::isinf(Jacobian::evaluations(problem.dimension()))) {
                return infinity<double>;
            }
            const auto field = at.field().array();
            const auto& box = problem.bounds();
            const auto held = (at.x().array() == box.lower().array() && field >= 0) ||
                              (at.x().array() == box.upper().array() && field <= 0);
            const double free = size - static_cast<double>(held.count());
            return Jacobian::evaluations(problem.dimension()) + free * free * free / (4 * size * (free + 60) + 1);
        }
    }

    void begin(const Problem& problem, const Excursion<Problem>& trip) {
        proximity_ = std::sqrt(epsilon<Scalar>) / 64;
        idle_centres_ = 0;
        if (std::exchange(factored_revision_, problem.matrix_revision()) != problem.matrix_revision()) {
            factored_ = false;
        }
        sides_.resize(problem.dimension());
        guess_from(problem, trip.image().x());
        recentre(trip);
    }

    /// False when the excursion should end.
    bool advance(Problem& problem, const Guard<Problem>& guard, Excursion<Problem>& trip) {
        const Scalar merit_before = trip.best_merit();
        if (!std::exchange(linearised_, true) && !jacobian_.update(problem, centre_)) {
            return false;
        }
        ++guesses_;
        const bool solved = solve_on_guess(problem, guard);
        const Index wrong = solved ? revise_guess(problem) : 0;
        const bool visited = solved && trip.visit(problem, guard, trial_);
        const bool settled = visited && wrong == 0;
        if (visited && ((settled && model_held(problem, guard, trip)) || trip.merit() < merit_before / 16)) {
            if (trip.merit() > merit_before / 10'000) {  // otherwise µ is no hindrance, and the factors can stay
                proximity_ = std::max(proximity_ / (guesses_ <= 3 ? 16 : 4), 16 * epsilon<Scalar>);
            }
            recentre(trip);
            idle_centres_ = trip.merit() < merit_before / 2 ? 0 : idle_centres_ + 1;
            return idle_centres_ < patience;
        }
        idle_guesses_ = wrong < fewest_wrong_ ? 0 : idle_guesses_ + 1;
        fewest_wrong_ = std::min(fewest_wrong_, wrong);
        // Many wrong guesses that get no fewer are hopeless, and tell how far the centre is from a solution.
        const Scalar share_wrong = static_cast<Scalar>(wrong) / static_cast<Scalar>(problem.total_dimension());
        if (!visited || settled || idle_guesses_ >= (wrong > 20 ? 2 : 3)) {
            proximity_ = std::max({4 * proximity_, std::sqrt(proximity_) / 16, wrong > 20 ? share_wrong / 8 : 0});
            guess_from(problem, centre_.x() - guard.steps().cwiseProduct(centre_.field()));
        }
        return proximity_ < 4;
    }

private:
    using Sides = Eigen::Matrix<signed char, Vector::RowsAtCompileTime, 1>;  // −1 lower, 0 free, +1 upper
    static constexpr int patience = 8;

    static Index reserved(const Problem& problem) {
        return problem.dimension() <= largest_preallocated || Vector::SizeAtCompileTime != Eigen::Dynamic
                   ? problem.dimension()
                   : 0;
    }

    /// Whether F at the new point is nearer to its prediction than the step is to having no effect.
    bool model_held(const Problem& problem, const Guard<Problem>& guard, const Excursion<Problem>& trip) const {
        if constexpr (Jacobian::exact) {
            return true;
        } else {
            const auto pull = proximity_ * move_.cwiseQuotient(guard.steps());
            const auto miss = trip.current().field() + pull - force_;
            const auto counted = (sides_.array() == 0).select(miss.cwiseProduct(guard.units()), Scalar(0));
            return problem.space().norm(counted) <=
                   std::max(centre_merit_, problem.space().norm(pull.cwiseProduct(guard.units())));
        }
    }

    void recentre(const Excursion<Problem>& trip) {
        centre_ = trip.current();
        guesses_ = 0;
        centre_merit_ = trip.merit();
        factored_ = factored_ && Jacobian::exact;
        linearised_ = false;
        fewest_wrong_ = std::numeric_limits<Index>::max();
    }

    template <class Target>
    void guess_from(const Problem& problem, const Target& target) {
        for (Index i = 0; i < sides_.size(); ++i) {
            sides_[i] = side_of(problem, i, target[i]);
        }
        fewest_wrong_ = std::numeric_limits<Index>::max();
    }

    static signed char side_of(const Problem& problem, Index i, Scalar value) {
        if (value <= problem.bounds().lower()[i]) {
            return -1;
        }
        return value >= problem.bounds().upper()[i] ? 1 : 0;
    }

    /// Leaves the point in `trial_`, and the regularised F there in `force_`.
    bool solve_on_guess(const Problem& problem, const Guard<Problem>& guard) {
        const Matrix& matrix = jacobian_.matrix();
        const auto shifts = proximity_ * guard.steps().cwiseInverse();
        const bool same_guess = !free_.select(sides_.size(), [&](Index i) { return sides_[i] == 0; });
        if (problem.space().anywhere(!(factored_ && same_guess && shifts_ == shifts))) {
            shifts_ = shifts;
            factored_ = solver_.factor(matrix, free_, shifts_);
            if (!factored_) {
                return false;
            }
        }
        const auto update_force = [&] {
            force_ = shifts.cwiseProduct(move_);
            add_product(matrix, move_, force_);
            force_ += centre_.field();
        };
        const auto bound = (sides_.array() < 0).select(problem.bounds().lower(), problem.bounds().upper());
        move_ = (sides_.array() == 0).select(Scalar(0), bound - centre_.x());
        update_force();
        solver_.solve(free_, force_);
        move_ = (sides_.array() == 0).select(-force_, move_);
        update_force();
        trial_ = (sides_.array() == 0).select(centre_.x() + move_, bound);
        return problem.space().all_finite(force_);
    }

    /// Returns how many variables changed sides.
    Index revise_guess(const Problem& problem) {
        const auto& lower = problem.bounds().lower();
        const auto& upper = problem.bounds().upper();
        Index wrong = 0;
        for (Index i = 0; i < sides_.size(); ++i) {
            const signed char before = sides_[i];
            if (before == 0) {
                sides_[i] = side_of(problem, i, trial_[i]);
            } else if (static_cast<Scalar>(before) * force_[i] > 0 && lower[i] < upper[i]) {
                sides_[i] = 0;
            }
            wrong += sides_[i] != before ? 1 : 0;
        }
        return problem.space().count(wrong);
    }

    Jacobian jacobian_;
    Subset free_;
    typename FreeSolver<Scalar, Matrix>::Type solver_;
    Point centre_;
    Sides sides_;
    Vector move_, trial_, force_, shifts_;
    bool factored_ = false;
    Scalar proximity_ = 0;  // µ
    Scalar centre_merit_ = 0;
    bool linearised_ = false;
    double sparse_cost_ = 0;
    int costed_revision_ = -1;
    int factored_revision_ = -1;
    Index fewest_wrong_ = 0;
    int guesses_ = 0;
    int idle_guesses_ = 0;
    int idle_centres_ = 0;
};

}  // namespace kyfan::detail
