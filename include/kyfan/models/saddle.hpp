#pragma once

#include <kyfan/models/model.hpp>
#include <kyfan/sets/product.hpp>

namespace kyfan {

/// `x` is the minimiser above the maximiser, and the residual is the duality gap.
template <std::floating_point Scalar>
struct SaddleResult : Result<detail::VectorX<Scalar>> {
    /// @{
    /// The two parts of `x`, one for each side.
    detail::VectorX<Scalar> minimiser, maximiser;
    /// @}
    Scalar value = 0;  ///< It differs from the value at a saddle point by at most the gap.

    /// A bound on what the two sides together could gain by moving alone. It is the residual.
    [[nodiscard]] Scalar duality_gap() const { return this->residual; }
};

/// Prints the status, any advice, the method, the value, the gap and the iterations.
template <class Scalar>
std::ostream& operator<<(std::ostream& out, const SaddleResult<Scalar>& result) {
    return detail::print_ending(out, result)
           << detail::join("value: ", result.value, '\n') << "duality gap: " << result.duality_gap() << '\n'
           << "iterations: " << result.iterations << '\n';
}

namespace detail {

template <class Scalar, class Value>
SaddleResult<Scalar> split_saddle(const Result<VectorX<Scalar>>& result, Index first_size, const Value& value) {
    SaddleResult<Scalar> split{result, result.x.head(first_size), result.x.tail(result.x.size() - first_size)};
    split.value = static_cast<Scalar>(value(std::as_const(split.minimiser), std::as_const(split.maximiser)));
    return split;
}

/// F = (∇ₓL, −∇ᵧL).
template <class VectorType, class GradientX, class GradientY>
class SaddleField : public FieldBifunction<SaddleField<VectorType, GradientX, GradientY>, VectorType> {
public:
    using Vector = VectorType;
    using Scalar = typename Vector::Scalar;
    static constexpr bool certified = true;

    SaddleField(Index first_size, GradientX in_x, GradientY in_y)
        : first_size_(first_size), in_x_(std::move(in_x)), in_y_(std::move(in_y)) {}

    void field(const Vector& z, Vector& out) const {
        const Vector x = z.head(first_size_);
        const Vector y = z.tail(z.size() - first_size_);
        Vector slope_x = x;
        Vector slope_y = y;
        call_into("SaddleProblem: the gradient in x", in_x_, slope_x, x, y);
        call_into("SaddleProblem: the gradient in y", in_y_, slope_y, x, y);
        out.resize(z.size());
        out << slope_x, -slope_y;
    }

    /// The greatest ⟨F(z), z − u⟩ over u in C, which bounds the duality gap since L is convex-concave. The
    /// projection of z − tF attains it among the points no farther away. If C is unbounded that way, or vast, the
    /// answer is the one for the points within max(1, ‖z‖).
    template <class Project>
    static Scalar certificate(const Vector& z, const Vector& field, Project&& project) {
        const Scalar size_of_f = field.stableNorm();
        const Scalar size = std::max(Scalar(1), z.norm());
        Scalar gap = 0;
        Scalar nearby_gap = -1;
        Vector u = z;
        for (Scalar reach = 1; size_of_f > 0 && reach < 1 / (64 * epsilon<Scalar>); reach *= 16) {
            project(Vector(z - field / size_of_f * (reach * size)), u);
            gap = std::max(gap, field.dot(z - u));
            const Scalar distance = (z - u).norm();
            nearby_gap = nearby_gap < 0 && distance > size * Scalar(0.99) ? gap : nearby_gap;
            if (distance > 1024 * size) {
                return nearby_gap;
            }
        }
        return gap;
    }

private:
    Index first_size_;
    GradientX in_x_;
    GradientY in_y_;
};

}  // namespace detail

/// min over x in X, max over y in Y of L(x,y), which is convex in x and concave in y. L and its two gradients are
/// functions of (x, y); a gradient may also fill a third argument. A tolerance bounds the duality gap.
template <FeasibleSet SetX, FeasibleSet SetY, class Value, class GradientX, class GradientY>
class SaddleProblem {
    using Set = Product<std::tuple<SetX, SetY>>;

public:
    using Vector = typename Set::Vector;                   ///< The type of x and y.
    using Result = SaddleResult<typename Vector::Scalar>;  ///< What `solve` returns.

    /// `in_x` and `in_y` are the gradients of L in x and in y. Neither is negated.
    SaddleProblem(const SetX& X, const SetY& Y, Value L, GradientX in_x, GradientY in_y)
        : set_(X, Y), value_(std::move(L)), field_(X.dimension(), std::move(in_x), std::move(in_y)) {}

    /// That of F(x, y) = (∂L/∂x, −∂L/∂y).
    [[nodiscard]] const auto& bifunction() const { return field_; }
    [[nodiscard]] const Set& feasible_set() const { return set_; }  ///< X × Y.

private:
    friend detail::ModelAccess;

    [[nodiscard]] Vector start() const { return Vector::Zero(set_.dimension()); }
    static Automatic default_method() { return {}; }

    template <class Algorithm, class Watch>
    Result solve_by(const Vector& z0, const Algorithm& method, const Options& options, Watch& observer) const {
        return detail::split_saddle(solve(field_, set_, z0, method, options, observer),
                                    std::get<0>(set_.blocks()).size, value_);
    }

    Set set_;
    Value value_;
    detail::SaddleField<Vector, GradientX, GradientY> field_;
};

}  // namespace kyfan
