#pragma once

#include <kyfan/petsc/space.hpp>
#include <kyfan/sets/ball.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/sets/halfspace.hpp>
#include <kyfan/sets/simplex.hpp>
#include <optional>

// Each gives this rank's part of an ordinary set. All ranks must call it, and a mistake on one throws on all.

namespace kyfan {
namespace detail::petsc {

/// `number` belongs to the whole set, so the ranks must agree on it.
template <class Make>
auto made_together(Vec layout, Make make, std::string_view name = "", double number = 0) {
    const kyfan::petsc::Space space(layout);
    std::optional<decltype(make(space.rows()))> made;
    space.together([&] { made.emplace(make(space.rows())); });
    if (space.max_across(number) != -space.max_across(-number)) {
        reject(name, " differs from rank to rank, but must be the same on all");
    }
    return *std::move(made);
}

inline double as_bound(double bound) {
    return std::abs(bound) >= PETSC_INFINITY ? std::copysign(infinity<double>, bound) : bound;
}

}  // namespace detail::petsc

namespace petsc {

/// lower ≤ x ≤ upper. `PETSC_INFINITY` and `PETSC_NINFINITY` count as infinite.
inline Box<> box(Vec lower, Vec upper) {
    return detail::petsc::made_together(lower, [&](Index /*rows*/) {
        return Box<>(LocalView(lower).unaryExpr(&detail::petsc::as_bound),
                     LocalView(upper).unaryExpr(&detail::petsc::as_bound));
    });
}

/// The same two bounds on every entry of a vector like `layout`.
inline Box<> box(Vec layout, double lower, double upper) {
    return detail::petsc::made_together(layout, [&](Index rows) {
        return Box<>(rows, detail::petsc::as_bound(lower), detail::petsc::as_bound(upper));
    });
}

/// ‖x − center‖ ≤ radius, over all ranks. They must give the same radius.
inline Ball<> ball(Vec center, double radius) {
    const auto make = [&](Index /*rows*/) { return Ball<>(Eigen::VectorXd(LocalView(center)), radius); };
    return detail::petsc::made_together(center, make, "petsc::ball: radius", radius);
}

/// ⟨a,x⟩ ≤ b, over all ranks. They must give the same b.
inline Halfspace<> halfspace(Vec a, double b) {
    const auto make = [&](Index /*rows*/) { return Halfspace<>(Eigen::VectorXd(LocalView(a)), b); };
    return detail::petsc::made_together(a, make, "petsc::halfspace: b", b);
}

/// x ≥ 0 and Σx = total, over all ranks of a vector like `layout`. They must give the same total.
inline Simplex<> simplex(Vec layout, double total = 1) {
    const auto make = [&](Index rows) { return Simplex<>(rows, total); };
    return detail::petsc::made_together(layout, make, "petsc::simplex: total", total);
}

}  // namespace petsc
}  // namespace kyfan
