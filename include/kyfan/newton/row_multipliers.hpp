#pragma once

#include <kyfan/newton/core.hpp>
#include <kyfan/newton/sparse_system.hpp>

namespace kyfan::detail {

/// The multipliers of the rows at a solution x. They are those of the problem F(x) + D(· − x), which has no other
/// solution.
template <class Scalar>
class RowMultipliers final : Field<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    /// `slopes` is the diagonal D, which should suit the units.
    RowMultipliers(Vector x, Vector field, Vector slopes)
        : x_(std::move(x)), field_(std::move(field)), slopes_(std::move(slopes)) {}

    Vector on(const StandardForm<Scalar>& form) {
        SparseSystem<Scalar> system;
        system.own() = slopes_.asDiagonal();
        const Conditions<Scalar> c{form, *this, system, true};
        NewtonCore<Scalar> core;
        core.pose(c, x_, field_, false);
        for (const SolveRoute route : {SolveRoute::interior_point, SolveRoute::newton}) {
            for (bool goes_on = core.begin(c, route, 0); goes_on;) {
                goes_on = core.step(c);
            }
        }
        return core.start().z.tail(form.rows());
    }

private:
    bool evaluate(In<Scalar> x, Out<Scalar> out) override {
        out = field_ + slopes_.cwiseProduct(x - x_);
        return true;
    }
    bool linearise(In<Scalar> /*x*/, In<Scalar> /*value*/, In<Scalar> /*units*/) override { return true; }

    Vector x_, field_, slopes_;
};

}  // namespace kyfan::detail
