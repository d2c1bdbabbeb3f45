#pragma once

#include <kyfan/models/constrained.hpp>
#include <kyfan/models/sensitivity/derivative.hpp>

// From the user's f, C and result to a `SolvedForm`.

namespace kyfan::detail {

template <class Set>
inline constexpr bool has_solved_form = is_conic<Set>;
template <class Set, bool HasJacobian>
inline constexpr bool has_solved_form<Constrained<Set, HasJacobian>> = is_conic<Set>;

template <class Scalar>
void take_differences(FunctionDifferences<Scalar>& differences,
                      const typename FunctionDifferences<Scalar>::Function& field, Scalar noise,
                      SolvedForm<Scalar>& solved) {
    solved.precision = FunctionDifferences<Scalar>::extrapolated_error(noise);
    if (!differences.fill_closely(field, solved.x, noise, solved.jacobian)) {
        throw std::domain_error(
            "kyfan: Sensitivity: F is not finite beside x, or is too large and dense for differences: give its "
            "Jacobian");
    }
}

template <class Work, class F, class Set, class Vector>
SolvedForm<Work> solved_form(const F& given, const Set& set, const Result<Vector>& result) {
    using Scalar = typename Vector::Scalar;
    const auto f = smooth_part(given, set, EuclideanSpace{});
    const auto field = [&](const VectorX<Work>& at) -> VectorX<Work> {
        const Vector x = at.template cast<Scalar>();
        Vector out = x;
        evaluate_field(f, x, out);
        return out.template cast<Work>();
    };
    const VectorX<Work> x = result.x.template cast<Work>();
    SolvedForm<Work> solved{StandardForm<Work>(x.size()), x, field(x), result.multipliers.template cast<Work>()};
    write_conic<RowsOf::user>(set, 0, solved.form);
    if constexpr (GivesJacobian<decltype(f), Vector>) {
        solved.jacobian = sparse_jacobian_at(f, result.x).template cast<Work>();
        solved.precision = epsilon<Scalar>;
        if (!std::isfinite(solved.jacobian.sum())) {
            throw std::domain_error("kyfan: Sensitivity: the Jacobian of F is not finite at x");
        }
    } else {
        const Eigen::SparseMatrix<double>* pattern = nullptr;
        if constexpr (HasSparsity<decltype(f)>) {
            pattern = &f.pattern(x.size());
        }
        FunctionDifferences<Work> differences(bounds_form<Work>(set), pattern);
        take_differences<Work>(differences, field, noise_in<decltype(f), Scalar>(), solved);
    }
    return solved;
}

/// The variables are x and the multipliers of g.
template <class Work, class F, class Set, bool HasJacobian, class Vector>
SolvedForm<Work> solved_form(const F& given, const Constrained<Set, HasJacobian>& set,
                             const Result<Vector>& result) {
    using Scalar = typename Vector::Scalar;
    const auto f = smooth_part(given, set, EuclideanSpace{});
    const Index n = result.x.size();
    const Index count = set.constraints()->values(result.x).size();
    if (result.multipliers.size() < count) {
        reject("Sensitivity: the result lacks the multipliers of g");
    }
    std::int64_t evaluations = 0;
    const Lagrangian<Scalar> conditions(
        n, problem_of<typename ConstrainedSolver<Set, HasJacobian>::Problem, Vector>(f, evaluations).field,
        *set.constraints());
    const auto field = [&](const VectorX<Work>& z) -> VectorX<Work> {
        VectorX<Scalar> out;
        conditions.field(z.template cast<Scalar>(), out);
        return out.template cast<Work>();
    };
    const VectorX<Work> z =
        (VectorX<Scalar>(n + count) << result.x, result.multipliers.tail(count)).finished().template cast<Work>();
    const Product pairs(set.unconstrained(), Box<Scalar>(count, 0, infinity<Scalar>));
    SolvedForm<Work> solved{StandardForm<Work>(z.size()), z, field(z),
                            result.multipliers.head(result.multipliers.size() - count).template cast<Work>()};
    write_conic<RowsOf::user>(pairs, 0, solved.form);
    FunctionDifferences<Work> differences(bounds_form<Work>(pairs));
    take_differences<Work>(differences, field,
                           HasJacobian ? epsilon<Scalar> : std::pow(epsilon<Scalar>, Scalar(0.8)), solved);
    return solved;
}

}  // namespace kyfan::detail
