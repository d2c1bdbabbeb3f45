#pragma once

#include <kyfan/bifunctions/variational.hpp>
#include <kyfan/models/constrained/convex_constraints.hpp>
#include <kyfan/problem/function_differences.hpp>

namespace kyfan::detail {

/// A problem with the constraints g(x) ≤ 0, as one without them in x and their multipliers y ≥ 0:
///
///     (F(x) + ∇g(x)ᵀy, −g(x)).
///
/// It is monotone if F is and g is convex. It is a view, made for one solve.
template <class Scalar>
struct Lagrangian : FieldBifunction<Lagrangian<Scalar>, VectorX<Scalar>> {
    using Vector = VectorX<Scalar>;

    Lagrangian(Index size, std::function<Vector(const Vector&)> field, const ConvexConstraints<Scalar>& g)
        : variables(size), own_field(std::move(field)), constraints(&g) {}

    Index variables;
    /// With none, F is 0 and each constraint gives way by its multiplier. The solution then breaks them least.
    std::function<Vector(const Vector&)> own_field;
    const ConvexConstraints<Scalar>* constraints;

    void field(const Vector& z, Vector& out) const {
        const Vector x = z.head(variables);
        const Vector y = z.tail(z.size() - variables);
        const Vector values = constraints->values(x);
        require_size("Constrained: g(x)", values.size(), "its size at the start", y.size());
        out.resize(z.size());
        out << constraints->normal(x, y), -values;
        if (own_field) {
            out.head(variables) += own_field(x);
        } else {
            out.tail(y.size()) += y;
        }
    }
};

/// The same where ∇g comes from differences, and so has noise.
template <class Scalar>
struct DifferencedLagrangian : Lagrangian<Scalar> {
    using Vector = VectorX<Scalar>;

    const Bounds<Scalar>* bounds;

    template <class>
    static Scalar gradient_noise() {
        return std::pow(epsilon<Scalar>, Scalar(0.7));
    }

    /// Beside a bound g may have a pole, and the spacing of the differences is then a share of the room. So a
    /// variable there is seen no better than the whole of yᵀg lets it be, in so far as g is what holds it.
    [[nodiscard]] Vector least_sizes(const Vector& z) const {
        const Vector x = z.head(this->variables);
        const Vector normal = this->constraints->normal(x, z.tail(z.size() - x.size())).cwiseAbs();
        const Vector totals = this->own_field ? Vector(normal + this->own_field(x).cwiseAbs()) : normal;
        const Scalar share =
            std::min(Scalar(1), gradient_noise<Scalar>() / static_cast<Scalar>(default_tolerance<Scalar>));
        const Scalar terms = normal.dot(x.cwiseAbs());
        const Scalar size = x.template lpNorm<Eigen::Infinity>();
        Vector sizes = Vector::Zero(z.size());
        for (Index j = 0; j < x.size(); ++j) {
            const Scalar least =
                normal[j] > 0 ? share * std::min(terms / totals[j], size) * normal[j] / totals[j] : 0;
            sizes[j] = std::min(x[j] - bounds->lower()[j], bounds->upper()[j] - x[j]) < least ? least : 0;
        }
        return sizes;
    }
};

/// A `Lagrangian` with a sparse Jacobian, for a g that has one. Only the curvature of g, and the Jacobian of F if
/// that is not given, are taken by differences.
template <class Scalar>
struct LinearisedLagrangian : Lagrangian<Scalar> {
    using Vector = VectorX<Scalar>;
    using Matrix = Eigen::SparseMatrix<Scalar>;
    using Work = AtLeastDouble<Scalar>;

    std::function<Matrix(const Vector&)> own_jacobian;
    FunctionDifferences<Work>* curvature;

    [[nodiscard]] Matrix jacobian(const Vector& z) const {
        const Index n = this->variables;
        const Vector x = z.head(n);
        const Vector y = z.tail(z.size() - n);
        std::vector<Eigen::Triplet<Scalar>> entries;
        const auto add = [&](Index i, Index j, Work value) {
            entries.emplace_back(static_cast<int>(i), static_cast<int>(j), static_cast<Scalar>(value));
        };
        const bool differences_field = this->own_field && !own_jacobian;
        const auto differenced = [&](const VectorX<Work>& wide) -> VectorX<Work> {
            const Vector at = wide.template cast<Scalar>();
            const Vector normal = this->constraints->normal(at, y);
            return (differences_field ? Vector(normal + this->own_field(at)) : normal).template cast<Work>();
        };
        if (Eigen::SparseMatrix<Work> rest; differences_field || !y.isZero(0)) {
            curvature->fill(differenced, x.template cast<Work>(), epsilon<Scalar>, rest)
                ? for_each_entry(rest, add)
                : add(0, 0, infinity<Scalar>);
        }
        if (this->own_field && own_jacobian) {
            for_each_entry(own_jacobian(x), add);
        }
        for_each_entry(this->constraints->jacobian(x), [&](Index i, Index j, Scalar value) {
            add(j, n + i, value);
            add(n + i, j, -value);
        });
        for (Index i = n; i < z.size() && !this->own_field; ++i) {
            add(i, i, 1);
        }
        Matrix whole(z.size(), z.size());
        whole.setFromTriplets(entries.begin(), entries.end());
        return whole;
    }
};

}  // namespace kyfan::detail
