#pragma once

#include <kyfan/sets/ball.hpp>
#include <kyfan/sets/given_rows.hpp>
#include <kyfan/sets/second_order_cone.hpp>

// The standard form of a set that is made of polyhedral sets, balls and second-order cones.

namespace kyfan::detail {

template <class Set>
inline constexpr bool is_conic = Polyhedral<Set>;
template <class Scalar>
inline constexpr bool is_conic<Ball<Scalar>> = true;
template <class Scalar>
inline constexpr bool is_conic<SecondOrderCone<Scalar>> = true;
template <class Set, class Scalar>
inline constexpr bool is_conic<Cut<Set, Scalar>> = is_conic<Set>;
template <class... Sets>
inline constexpr bool is_conic<Product<std::tuple<Sets...>>> = (is_conic<Sets> && ...);
template <class Set>
inline constexpr bool is_conic<Product<std::vector<Set>>> = is_conic<Set>;

/// A polyhedron keeps its rows sorted and scaled for the engine, and can restore the user's.
enum class RowsOf { engine, user };

/// Writes the set into the variables of `form` from `start` on. A ball or cone with no interior is a box.
template <RowsOf Rows, class Set, class Scalar>
void write_conic(const Set& set, Index start, StandardForm<Scalar>& form) {
    const Index end = start + set.dimension();
    if constexpr (Polyhedral<Set> && Rows == RowsOf::user) {
        write_as_given(set, start, form);
    } else if constexpr (Polyhedral<Set>) {
        form.bound_by(set, start, set.dimension());
        set.add_rows_to(form, start);
    } else if constexpr (requires { set.blocks(); }) {
        for_each_block(set.blocks(),
                       [&](const auto& block) { write_conic<Rows>(block.part, start + block.start, form); });
    } else if constexpr (requires { set.uncut(); }) {
        write_conic<Rows>(set.uncut(), start, form);
        set.halfspace().add_rows_to(form, start);
    } else if constexpr (requires { set.radius(); }) {
        const VectorX<Scalar> center = set.center().template cast<Scalar>();
        if (set.radius() > 0 && std::isfinite(set.radius()) && end > start) {
            form.add_cone({start, end, 0, static_cast<Scalar>(set.radius()), center});
        }
        for (Index j = start; j < end && set.radius() == 0; ++j) {
            form.set_bounds(j, center[j - start], center[j - start]);
        }
    } else if (set.slope() > 0 && set.dimension() > 1) {
        form.add_cone({start, end, static_cast<Scalar>(set.slope())});
    } else {
        for (Index j = start; j < end; ++j) {
            form.set_bounds(j, 0, j == start ? infinity<Scalar> : 0);
        }
    }
}

template <class Scalar, class Set>
    requires is_conic<Set>
StandardForm<Scalar> conic_form(const Set& set) {
    StandardForm<Scalar> form(set.dimension());
    write_conic<RowsOf::engine>(set, 0, form);
    return form;
}

}  // namespace kyfan::detail
