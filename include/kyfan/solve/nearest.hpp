#pragma once

#include <kyfan/bifunctions/regularised.hpp>
#include <kyfan/prox/oracle.hpp>
#include <kyfan/solve/solve.hpp>

namespace kyfan {
namespace detail {

/// Follows the solution x(µ) of F(x) + µ(x − anchor) as µ falls tenfold at a time. The path ends at the nearest
/// solution and is nearly straight at its end, so two points predict the end to second order, and give the next
/// point its start. Once two predictions agree, the plain problem is solved from there.
template <class Problem>
class TikhonovPath {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;

public:
    TikhonovPath(Problem problem, Vector anchor, const Options& options)
        : problem_(std::move(problem)), anchor_(std::move(anchor)), options_(options) {
        problem_.set_deadline(Deadline(options));
    }

    Result<Vector> follow() {
        Result<Vector> last = solve_stage(1, 0, anchor_, options_.tolerance, 0);
        if (last.converged() || last.status == Status::infeasible) {
            return last;  // the projection of the anchor is a solution
        }
        const auto& space = problem_.space();
        Vector point = last.x;
        Vector end = point;
        double weight = 1 / inverse_slope_at(point);
        for (int stage = 0; stage < most_stages; ++stage, weight /= 10) {
            const double scale = inverse_slope_at(point);
            const double size = std::max(1.0, static_cast<double>(space.max_norm(point)));
            const double tolerance = size * std::max(accuracy / 100 * std::min(1.0, scale * weight), 8 * roundoff);
            last = solve_stage(scale, scale * weight, end + (point - end) / 10, tolerance);
            if (!last.converged() && last.status != Status::precision_limit) {
                return verdict(point, last);
            }
            const Vector new_end = stage == 0 ? last.x : Vector(last.x + (last.x - point) / 9);
            const bool agreed = stage > 1 && space.max_norm(new_end - end) <= accuracy * size;
            point = last.x;
            end = new_end;
            const bool exhausted = stage > 1 && scale * weight < 8 * roundoff / accuracy;
            if (agreed || exhausted) {
                last = solve_stage(1, 0, end, options_.tolerance);
                // The path may only have paused at a corner of C, and then that solve has moved away.
                if (!last.converged() || (agreed && space.max_norm(last.x - end) <= 4 * accuracy * size)) {
                    return last;
                }
                if (scale * weight < 8 * roundoff) {
                    break;
                }
            }
        }
        last.status = Status::precision_limit;
        last.message =
            "Rounding hides which solution is the nearest: rescale the variables, or use a wider scalar type.";
        return verdict(end, last);
    }

private:
    static constexpr int most_stages = 60;
    static constexpr auto roundoff = static_cast<double>(epsilon<Scalar>);
    static constexpr double accuracy = roundoff > 1e-10 ? 1e-3 : 1e-7;

    double inverse_slope_at(const Vector& x) {
        auto at = problem_.point();
        auto spare = at;
        problem_.place(x, at);
        try {
            return problem_.defined(at) ? problem_.measure_inverse_slope(at, spare) : 1;
        } catch (const Interruption&) {
            return 1;  // the next stage ends at once, and says why
        }
    }

    /// One solve within what is left of the limits. The counts in its result are those of the whole path.
    Result<Vector> solve_stage(double scale, double weight, const Vector& start, std::optional<double> tolerance,
                               std::int64_t most_iterations = std::numeric_limits<std::int64_t>::max()) {
        const Options limits = problem_.deadline().bound(
            {.tolerance = tolerance,
             .max_iterations = std::min(most_iterations, options_.max_iterations - iterations_)});
        Result<Vector> result = PlainSolver()(regularise(problem_, scale, weight, anchor_), problem_.set(), start,
                                              limits, problem_.space());
        problem_.count_work(result.evaluations, result.projections);
        result.iterations = iterations_ += result.iterations;
        result.evaluations = problem_.evaluations();
        result.projections = problem_.projections();
        result.method = "Tikhonov continuation";
        return result;
    }

    /// The point with its true residual, under the ending of the stage that failed.
    Result<Vector> verdict(const Vector& point, const Result<Vector>& failure) {
        Result<Vector> result = solve_stage(1, 0, point, options_.tolerance, 0);
        result.status = failure.status;
        result.message = failure.message;
        return result;
    }

    Problem problem_;
    Vector anchor_;
    Options options_;
    std::int64_t iterations_ = 0;
};

}  // namespace detail

/// The solution nearest to `anchor`, for a monotone f, to about 1e-6·max(1, ‖x‖∞). The tolerance applies to its
/// residual as in `solve`, and the limits to all stages together.
template <class F, class Set, RealVector Anchor, InnerProductSpace Space = EuclideanSpace>
Result<detail::PlainVector<Anchor>> solve_nearest(const F& f, const Set& C, const Anchor& anchor,
                                                  const Options& options = {}, const Space& space = {}) {
    using Vector = detail::PlainVector<Anchor>;
    if constexpr (detail::PartsFit<F, Set, Vector, Space>) {
        const Vector checked = detail::checked_start<Vector>("anchor", f, C, space, anchor);
        return detail::TikhonovPath(detail::Oracle<F, Set, SED, Space, Vector>(f, C, SED{}, space), checked,
                                    detail::agreed(options, space))
            .follow();
    } else {
        detail::check_parts<F, Set, Vector, Space>();
        return {};
    }
}

}  // namespace kyfan
