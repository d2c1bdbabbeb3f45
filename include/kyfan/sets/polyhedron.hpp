#pragma once

#include <kyfan/core/concepts.hpp>
#include <kyfan/problem/standard_form.hpp>
#include <kyfan/sets/polyhedron/projector.hpp>

#ifndef KYFAN_COMPILED
#include <kyfan/sets/polyhedron/euclidean_projection.hpp>
#endif

namespace kyfan {

/// {x : lower ≤ Ax ≤ upper}. Bounds may be infinite, as ±1e20 counts to be, or equal for an equation. Rows may be
/// dependent. A row with a single entry is a bound on that variable. The set keeps its own scaled copy of the rows.
template <std::floating_point Scalar = double, bool IsSparse = false>
class Polyhedron {
    using Stored = detail::Constraints<detail::AtLeastDouble<Scalar>, IsSparse>;

public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.

    /// A is dense or sparse, and must be finite. Each bound has an entry for each row, with lower ≤ upper.
    template <RealMatrix Matrix, RealVector Lower, RealVector Upper>
    Polyhedron(const Matrix& A, const Lower& lower, const Upper& upper) {
        using Work = detail::AtLeastDouble<Scalar>;
        const typename Stored::Matrix rows = detail::hold(A)->template cast<Work>();
        typename Stored::Vector low = detail::checked_column("Polyhedron: lower", lower).template cast<Work>();
        typename Stored::Vector high = detail::checked_column("Polyhedron: upper", upper).template cast<Work>();
        detail::checked_norm("Polyhedron: A", rows);
        detail::require_size("Polyhedron: lower", low.size(), "the number of rows of A", rows.rows());
        detail::require_size("Polyhedron: upper", high.size(), "the number of rows of A", rows.rows());
        detail::admit_row_bounds("Polyhedron", rows, low, high);
        constraints_ = std::make_shared<const Stored>(rows, low, high, detail::epsilon<Scalar>);
    }

    [[nodiscard]] Index dimension() const { return constraints_->rows.cols(); }  ///< The columns of A.

    template <class Target>
    void tighten_bounds(detail::Out<Target> lower, detail::Out<Target> upper) const {
        lower = constraints_->variable_lower.template cast<Target>();
        upper = constraints_->variable_upper.template cast<Target>();
    }

    template <class Target>
    void add_rows_to(detail::StandardForm<Target>& form, Index start) const {
        form.add_rows(constraints_->rows, start, constraints_->lower, constraints_->upper);
        form.trace_last_rows(constraints_->origins, constraints_->given_rows);
    }

    template <class X, class Space>
    [[nodiscard]] auto projector(const Space& space) const {
        using Work = detail::AtLeastDouble<Scalar, typename X::Scalar>;
        return detail::PolyhedronProjector<typename X::Scalar, Work>(constraints_in<Work>(), space);
    }

    template <class Work>
    [[nodiscard]] std::shared_ptr<const detail::Constraints<Work, IsSparse>> constraints_in() const {
        if constexpr (std::same_as<Work, detail::AtLeastDouble<Scalar>>) {
            return constraints_;
        } else {
            return std::make_shared<const detail::Constraints<Work, IsSparse>>(*constraints_);
        }
    }

private:
    std::shared_ptr<const Stored> constraints_;
};

/// The scalar type and the storage are those of A.
template <RealMatrix Matrix, RealVector Lower, RealVector Upper>
Polyhedron(const Matrix&, const Lower&, const Upper&)
    -> Polyhedron<typename Matrix::Scalar, detail::Sparse<detail::HeldType<const Matrix&>>>;

}  // namespace kyfan
