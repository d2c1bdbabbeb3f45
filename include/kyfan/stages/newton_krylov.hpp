#pragma once

#include <kyfan/linalg/gmres.hpp>
#include <kyfan/stages/forward_step.hpp>
#include <kyfan/stages/stage.hpp>

namespace kyfan::detail {

/// Semismooth Newton on any set, with no matrix. With x = P_C(u) it seeks a zero of Robinson's normal map
///
///     G(u) = step·F(x) + µ(x − centre) + u − x,
///
/// by GMRES on directional differences of G, so F is taken only in C. G is in the problem's units. µ grows when the
/// steps fail and falls each time a near zero becomes the new centre.
template <class Scalar>
class NewtonKrylov final : public Stage<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    [[nodiscard]] std::string_view name() const override { return "Newton-Krylov"; }

    void reserve(Problem<Scalar>& problem) override {
        if (problem.space.total(problem.variables()) <= largest_preallocated) {
            resize(problem);
        }
    }

    bool begin(Problem<Scalar>& problem, const Iterate<Scalar>& start) override {
        // A search that is not much deeper than the memory of Anderson mixing would gain nothing.
        constexpr Index least_depth = 30;
        if (deepest_search(problem) < std::min(problem.space.total(problem.variables()), least_depth)) {
            return false;
        }
        resize(problem);
        if (!at_.start_at(problem, start)) {
            return false;
        }
        FieldPoint<Scalar> spare = problem.step > 0 ? FieldPoint<Scalar>() : at_;
        measure_step(problem, at_, spare);
        first_merit_ = least_merit_ = forward_step(problem, at_, trial_);
        centre_ = at_.x;
        u_ = centre_ - steps_of(problem).cwiseProduct(at_.field);
        proximity_ = first_proximity;
        return true;
    }

    Step<Scalar> step(Problem<Scalar>& problem, Iterate<Scalar>& best) override {
        const auto& space = problem.space;
        const Scalar least_before = least_merit_;
        const bool is_finite = normal_map(problem, u_, value_);
        if (const Scalar before = space.norm(value_); is_finite && find_lower_point(problem, before)) {
            u_ = trial_;
            least_merit_ = std::min(least_merit_, forward_step(problem, at_, trial_));
            if (space.norm(value_) <
                std::max(proximity_ * space.norm((at_.x - centre_).cwiseQuotient(problem.units)) / 2,
                         before / 16)) {
                centre_ = at_.x;
                proximity_ = std::max(proximity_ / proximity_factor, 16 * problem.precision);
            }
        } else {
            proximity_ = std::max(proximity_factor * proximity_, std::sqrt(proximity_) / proximity_factor);
        }
        if (least_merit_ < least_before) {
            at_.write_to(best);
        }
        return {.goes_on = is_finite && proximity_ < most_proximity,
                .has_moved = least_merit_ < least_before,
                .merit = least_merit_ / first_merit_,
                .is_projected = true};
    }

private:
    /// µ is in units of the slope of F. Once it is the larger, a first-order step does as well.
    static constexpr Scalar first_proximity = Scalar(1e-3);
    static constexpr Scalar most_proximity = 2;
    static constexpr Scalar proximity_factor = 8;
    /// The share of G that GMRES may leave.
    static constexpr Scalar forcing = Scalar(1e-3);
    /// Each may cross one more edge of C.
    static constexpr int most_full_steps = 9;

    void resize(const Problem<Scalar>& problem) {
        at_.resize(problem.variables());
        for (Vector* vector : {&u_, &centre_, &value_, &move_, &first_move_, &trial_}) {
            vector->resize(problem.variables());
        }
        gmres_.reserve(problem.variables(), deepest_search(problem));
    }

    /// As deep as the problem has variables, within 200 vectors and about 200 MB a process.
    static Index deepest_search(const Problem<Scalar>& problem) {
        const Scalar largest_part = problem.space.max_across(static_cast<Scalar>(problem.variables() + 1));
        return std::min(
            {problem.space.total(problem.variables()), Index{200}, static_cast<Index>(25e6 / largest_part)});
    }

    /// Leaves in `trial_` a point where ‖G‖ is well below `before`. A step over the edge of C raises ‖G‖ even when
    /// the next would repair that, so several full steps are taken before the first is shortened.
    bool find_lower_point(Problem<Scalar>& problem, Scalar before) {
        trial_ = u_;
        for (int taken = 0; taken < most_full_steps; ++taken) {
            find_move(problem);
            if (taken == 0) {
                first_move_ = move_;
            }
            trial_ += move_;
            if (!normal_map(problem, trial_, value_)) {
                break;
            }
            if (problem.space.norm(value_) < before * 7 / 8) {
                return true;
            }
        }
        for (Scalar share = Scalar(1) / 3; share > Scalar(0.01); share /= 3) {
            trial_ = u_ + share * first_move_;
            if (normal_map(problem, trial_, value_) && problem.space.norm(value_) < (1 - share / 8) * before) {
                return true;
            }
        }
        return false;
    }

    /// Newton's move from `trial_`, where G is `value_`.
    void find_move(Problem<Scalar>& problem) {
        const Scalar length = std::sqrt(problem.noise) * length_in_units(problem, trial_);
        const auto derivative = [&](const Vector& direction, Vector& out) {
            const Scalar extent = problem.space.max_norm(direction);
            const Scalar h = extent > 0 && length > 0 ? length / extent : 1;
            const bool finite = normal_map(problem, trial_ + h * direction.cwiseProduct(problem.units), out);
            out = (out - value_) / h;
            return finite;
        };
        move_ = -value_;
        if (!problem.field->solve_by_krylov(at_.x, std::cref(derivative), gmres_.depth(), forcing, move_)) {
            gmres_.solve(problem.space, derivative, forcing, move_);
        }
        move_.array() *= problem.units.array();
    }

    /// It leaves x in `at_`.
    template <class Argument>
    bool normal_map(Problem<Scalar>& problem, const Argument& u, Vector& out) {
        if (!at_.move(problem, u, problem.step)) {
            return false;
        }
        out = steps_of(problem).cwiseProduct(at_.field) + proximity_ * (at_.x - centre_) + (u - at_.x);
        out.array() /= problem.units.array();
        return true;
    }

    Gmres<Vector> gmres_;
    FieldPoint<Scalar> at_;
    Vector u_, centre_, value_, move_, first_move_, trial_;
    Scalar proximity_ = 0;  // µ
    Scalar first_merit_ = 0;
    Scalar least_merit_ = 0;
};

}  // namespace kyfan::detail
