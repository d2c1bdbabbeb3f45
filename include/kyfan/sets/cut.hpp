#pragma once

#include <functional>
#include <kyfan/problem/standard_form.hpp>
#include <kyfan/sets/cut_search.hpp>
#include <kyfan/sets/halfspace.hpp>
#include <kyfan/sets/projector.hpp>

namespace kyfan {
namespace detail {

template <class Scalar, class Base, class Space>
class CutProjector {
public:
    CutProjector(Base base, HalfspaceProjector<Scalar, Space> halfspace, Space space)
        : base_(std::move(base)),
          halfspace_(std::move(halfspace)),
          space_(std::move(space)),
          origin_(VectorX<Scalar>::Zero(halfspace_.direction().size())),
          search_(origin_.size()) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        const auto base = [&](In<Scalar> t, Out<Scalar> y, const Out<Scalar>& /*image*/) {
            base_.project(t, y);
            return true;
        };
        if (search_.solve(space_, base, {halfspace_.direction(), origin_, halfspace_.bound()}, target, nearest,
                          nearest) != Outcome::found) {
            throw Breakdown(Status::infeasible);
        }
    }

    void normal(In<Scalar> target, In<Scalar> nearest, Out<Scalar> out) {
        search_.normal(std::bind_front(&Base::normal, &base_), halfspace_.direction(), target, nearest, out);
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(base_, deadline); }

    [[nodiscard]] Index rows() const { return base_.rows() + 1; }

    template <class Target>
    void write_row_multipliers(Out<Target> out) const {
        base_.template write_row_multipliers<Target>(out.head(base_.rows()));
        out[base_.rows()] = static_cast<Target>(search_.last_multiplier() / halfspace_.unit());
        out *= static_cast<Target>(search_.stretch());
    }

private:
    Base base_;
    HalfspaceProjector<Scalar, Space> halfspace_;
    Space space_;
    VectorX<Scalar> origin_;
    CutSearch<Scalar> search_;
};

}  // namespace detail

/// The part of any set that lies in one half-space, or in two. Each cut multiplies the cost of a projection
/// by about five; for more, use a `Polyhedron`.
template <FeasibleSet Set, std::floating_point Scalar = double>
class Cut {
public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.
    static constexpr bool divisible = detail::Divisible<Set>;

    /// The half-space must have the dimension of the set.
    Cut(Set set, Halfspace<Scalar> halfspace) : set_(std::move(set)), halfspace_(std::move(halfspace)) {
        detail::require_size("Cut: the half-space", halfspace_.dimension(), "the dimension of the set",
                             static_cast<Index>(set_.dimension()));
    }

    /// A cut of a cut: by `first`, and then by `second`.
    template <class Inner>
    Cut(Inner set, Halfspace<Scalar> first, Halfspace<Scalar> second)
        : Cut(Set(std::move(set), std::move(first)), std::move(second)) {}

    [[nodiscard]] Index dimension() const { return halfspace_.dimension(); }  ///< See `FeasibleSet`.
    [[nodiscard]] const Set& uncut() const { return set_; }                   ///< The set before the last cut.
    [[nodiscard]] const Halfspace<Scalar>& halfspace() const { return halfspace_; }  ///< The last cut.

    template <class Target>
    void tighten_bounds(detail::Out<Target> lower, detail::Out<Target> upper) const {
        detail::tighten_bounds<Target>(set_, lower, upper);
    }

    template <class Target>
    void add_rows_to(detail::StandardForm<Target>& form, Index start) const
        requires detail::Polyhedral<Set>
    {
        set_.add_rows_to(form, start);
        halfspace_.add_rows_to(form, start);
    }

    template <class X, class Space>
    [[nodiscard]] detail::CutProjector<typename X::Scalar, detail::ProjectorOf<X, Set, Space>, Space> projector(
        const Space& space) const {
        return {detail::make_projector<X>(set_, space), halfspace_.template projector<X>(space), space};
    }

private:
    Set set_;
    Halfspace<Scalar> halfspace_;
};

/// Two half-spaces give a cut of a cut.
template <class Set, class Scalar>
Cut(Set, Halfspace<Scalar>, Halfspace<Scalar>) -> Cut<Cut<Set, Scalar>, Scalar>;

}  // namespace kyfan
