// How the plain solve on a polyhedron grows at ten times the size, beside the factor of its linear system.

#include <cstdio>
#include <kyfan/problem/sparse_system.hpp>
#include <memory.hpp>
#include <programs.hpp>
#include <timing.hpp>

namespace {

using namespace bench;
using Sparse = Eigen::SparseMatrix<double>;

struct Cost {
    double seconds = 0;
    double bytes = 0;
    double factor_entries = 0;
    double factor_operations = 0;
};

template <class F, class Check>
Cost cost_of(const char* name, const F& f, const Sparse& jacobian, const kyfan::Polyhedron<double, true>& set,
             const Check& is_right, const kyfan::Options& options = {}) {
    Cost cost;
    kyfan::Result<VectorXd> result;
    cost.seconds = least_seconds_of([&] { result = kyfan::solve(f, set, options); });
    const double before = bytes_in_use();
    kyfan::solve(f, set, options,
                 [&](const auto& /*progress*/) { cost.bytes = std::max(cost.bytes, bytes_in_use() - before); });
    if (!is_right(result)) {
        throw std::runtime_error(std::string("wrong answer on ") + name);
    }
    kyfan::detail::SparseSystem<double> system;
    system.change_matrix().take(jacobian);
    system.factor_cost(kyfan::detail::standard_form<double>(set));
    cost.factor_entries = system.factors().entries();
    cost.factor_operations = system.factors().operations();
    std::printf(
        "%-16s %7ld variables, %2ld iterations, %2ld factorisations, %4ld evaluations, %7.0f ms, %4.0f MB\n", name,
        result.x.size(), result.iterations, factorisations_for(f, set, result.iterations), result.evaluations,
        1e3 * cost.seconds, cost.bytes / 1e6);
    return cost;
}

template <bool WithJacobian>
Cost cost_of_streets(int side) {
    const Streets streets(side);
    const auto costs = [&](const VectorXd& x) { return streets.field(x); };
    const auto jacobian = [&](const VectorXd& x) { return streets.jacobian(x); };
    const auto is_right = [&](const auto& result) { return streets.solved_by(result); };
    if constexpr (WithJacobian) {
        return cost_of("streets", kyfan::variational(costs, jacobian), jacobian(streets.free_costs), streets.set(),
                       is_right);
    } else {
        return cost_of("streets, only F", kyfan::variational(costs), jacobian(streets.free_costs), streets.set(),
                       is_right);
    }
}

/// The linear program that the staircase family states together with its dual. It is solved to the accuracy of that
/// family, or else by the default test.
Cost cost_of_staircase(int n, bool has_tolerance) {
    const auto family = staircase(n, 1);
    const Sparse zero(n, n);
    Eigen::SparseMatrix<double, Eigen::RowMajor> rows(2 * Index{n}, n);
    Eigen::SparseMatrix<double, Eigen::RowMajor> identity(n, n);
    identity.setIdentity();
    rows.topRows(n) = family.matrix.bottomLeftCorner(n, n);
    rows.bottomRows(n) = identity;
    const VectorXd lower = (VectorXd(rows.rows()) << -family.offset.tail(n), VectorXd::Zero(n)).finished();
    const VectorXd upper = VectorXd::Constant(rows.rows(), std::numeric_limits<double>::infinity());
    return cost_of(
        has_tolerance ? "staircase, 1e-8" : "staircase", kyfan::affine(zero, VectorXd(family.offset.head(n))), zero,
        {rows, lower, upper},
        [&](const auto& result) {
            return family.solved_by((VectorXd(rows.rows()) << result.x, -result.multipliers.head(n)).finished());
        },
        {.tolerance = has_tolerance ? std::optional(family.tolerance()) : std::nullopt});
}

void report_growth(const Cost& small, const Cost& large) {
    std::printf("  grown: time %.1f, operations of the factor %.1f; memory %.1f, entries of the factor %.1f\n",
                large.seconds / small.seconds, large.factor_operations / small.factor_operations,
                large.bytes / small.bytes, large.factor_entries / small.factor_entries);
}

}  // namespace

int main() try {
    const Cost small_streets = cost_of_streets<true>(100);
    report_growth(small_streets, cost_of_streets<true>(316));
    for (const bool has_tolerance : {true, false}) {
        const Cost small = cost_of_staircase(2'000, has_tolerance);
        const Cost middle = cost_of_staircase(20'000, has_tolerance);
        report_growth(small, middle);
        report_growth(middle, cost_of_staircase(200'000, has_tolerance));
    }
    cost_of_streets<false>(30);
    cost_of_streets<false>(100);
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
}
