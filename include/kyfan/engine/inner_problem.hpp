#pragma once

#include <kyfan/engine/sequencer.hpp>
#include <kyfan/problem/linear_algebra.hpp>
#include <kyfan/stages/active_set_method.hpp>
#include <kyfan/stages/interior_point.hpp>
#include <kyfan/stages/semismooth_newton.hpp>

// A hard projection, the search for a certificate and that for missing multipliers are each a convex quadratic
// program with a diagonal matrix, and are solved by the same stages as the user's problem.

namespace kyfan::detail {

/// F(x) = offset + diag(slopes)·(x − centre).
template <class Scalar>
struct DiagonalField final : Field<Scalar> {
    using Vector = VectorX<Scalar>;

    DiagonalField(Vector diagonal, Vector at, Vector value)
        : slopes(std::move(diagonal)), centre(std::move(at)), offset(std::move(value)) {}

    bool evaluate(const Vector& x, Vector& out) override {
        out = offset + slopes.cwiseProduct(x - centre);
        return true;
    }

    Vector slopes, centre, offset;
};

template <class Scalar, bool IsSparse = true>
Problem<Scalar> diagonal_problem(StandardForm<Scalar> form, DiagonalField<Scalar> field) {
    Problem<Scalar> problem;
    if constexpr (IsSparse) {
        problem = affine_problem(std::move(form), sparse_system<Scalar>());
        problem.system->change_matrix().write_sparse() = field.slopes.asDiagonal();
    } else {
        problem = affine_problem(std::move(form), dense_system<Scalar>());
        problem.system->change_matrix().write_dense(field.slopes.size()) = field.slopes.asDiagonal();
    }
    problem.field = Polymorphic<Field<Scalar>>::template make<DiagonalField<Scalar>>(std::move(field));
    return problem;
}

/// The stages for such a problem. Its caller tests their points.
template <class Scalar>
StageList<Scalar> convex_stages() {
    static constexpr auto rows = std::to_array<StageRow<Scalar>>({
        {make_stage<ActiveSetMethod, Scalar>, [](const Structure<Scalar>& s) { return s.is_warm; }, {1, 4}},
        {interior_point_stage<Scalar>, always, interior_patience},
        {newton_stage<Scalar>, always, newton_patience},
    });
    return {rows};
}

}  // namespace kyfan::detail
