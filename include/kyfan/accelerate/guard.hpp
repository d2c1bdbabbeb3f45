#pragma once

#include <algorithm>
#include <kyfan/accelerate/matrix_free_problem.hpp>
#include <kyfan/methods/method.hpp>

namespace kyfan::detail {

/// The extragradient method with a step that is searched for and may grow. On a pseudomonotone problem each
/// of its steps comes nearer to every solution, so it is what the accelerators fall back on.
/// Coordinate i is measured in `units[i]`, which are alike within each block of C.
template <class Problem>
class Guard {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    Guard(const Problem& problem, const Point& first)
        : x_(first),
          predictor_(first),
          corrector_(first),
          units_(Vector::Ones(problem.dimension())),
          average_(first.x()) {}

    [[nodiscard]] Point& point() { return x_; }
    [[nodiscard]] const Point& point() const { return x_; }
    [[nodiscard]] double step() const { return step_; }
    [[nodiscard]] const Vector& units() const { return units_; }

    /// The step length of each coordinate.
    [[nodiscard]] auto steps() const { return static_cast<Scalar>(step_) * units_.cwiseAbs2(); }

    void rescale(const Vector& units, double step) {
        units_ = units;
        step_ = step;
        peak_ = 0;
    }

    /// The maximum norm in these units.
    [[nodiscard]] Scalar length_of(const Problem& problem, const auto& move) const {
        return problem.space().max_norm(move.cwiseQuotient(units_));
    }
    /// The largest that the point has been.
    [[nodiscard]] Scalar peak() const { return peak_; }

    /// out = P_C(from − step·F(at)).
    bool descend(Problem& problem, const Point& from, Point& at, Point& out) const {
        return problem.descend(step_, from.x() - steps().cwiseProduct(problem.field(at)), out);
    }

    /// The step-weighted average of the predictors since the last restart. Where the iterates circle a solution, as
    /// they do in a game, it is much nearer than the last of them.
    [[nodiscard]] const Vector& average() const { return average_; }
    [[nodiscard]] int averaged_steps() const { return averaged_steps_; }

    void restart_average() {
        total_step_ = 0;
        averaged_steps_ = 0;
    }

    void calibrate(Problem& problem) {
        if (step_ == 0) {
            step_ = problem.measure_inverse_slope(x_, predictor_) / 2;
        }
    }

    void advance(Problem& problem) {
        calibrate(problem);
        step_ = std::min(step_, longest_step(problem));
        double strain = 0;  // the step times the slope of F, which must stay below 1
        shorten_until(step_, [&](double& step) {
            if (!descend(problem, x_, x_, predictor_) || !problem.defined(predictor_)) {
                return false;
            }
            const auto [move, change] =
                problem.space().norms((predictor_.x() - x_.x()).cwiseQuotient(units_),
                                      (predictor_.field() - x_.field()).cwiseProduct(units_));
            strain = move > 0 ? step * static_cast<double>(change / move) : 0;
            if (strain > 0.95) {
                step *= std::clamp(2 * aim / strain, 1.0 / 64, 1.0);
                return false;
            }
            return descend(problem, x_, predictor_, corrector_) && problem.defined(corrector_);
        });
        std::swap(x_, corrector_);
        total_step_ += step_;
        ++averaged_steps_;
        assign(average_, average_ + static_cast<Scalar>(step_ / total_step_) * (predictor_.x() - average_));
        step_ *= strain * growth > aim ? aim / strain : growth;
    }

private:
    static constexpr double aim = 0.7;
    static constexpr double growth = 4;

    /// A projection from far away loses digits, except on a box.
    double longest_step(Problem& problem) {
        const Scalar reach = problem.box() != nullptr ? Scalar(1e20) : 1 / std::sqrt(std::sqrt(epsilon<Scalar>));
        peak_ = std::max(peak_, length_of(problem, x_.x()));
        const Scalar pull = problem.space().max_norm(units_.cwiseProduct(problem.field(x_)));
        return static_cast<double>(std::min(peak_ > 0 ? reach * peak_ / pull : infinity<Scalar>,
                                            std::sqrt(std::numeric_limits<Scalar>::max())));
    }

    Point x_, predictor_, corrector_;
    Vector units_, average_;
    Scalar peak_ = 0;
    double total_step_ = 0;
    int averaged_steps_ = 0;
    double step_ = 0;  // not yet measured
};

}  // namespace kyfan::detail
