#pragma once

#include <kyfan/engine/stage_list.hpp>
#include <kyfan/stages/active_set_method.hpp>
#include <kyfan/stages/drawn_starts.hpp>
#include <kyfan/stages/extragradient.hpp>
#include <kyfan/stages/interior_point.hpp>
#include <kyfan/stages/newton_krylov.hpp>
#include <kyfan/stages/semismooth_newton.hpp>
#include <kyfan/stages/sweeps.hpp>

namespace kyfan::detail {

/// docs/architecture.md shows the same table.
template <class Scalar>
StageList<Scalar> plain_stages() {
    using S = const Structure<Scalar>&;
    constexpr auto sweeps = make_stage<Sweeps, Scalar>;
    constexpr auto active_set = make_stage<ActiveSetMethod, Scalar>;
    constexpr auto newton = newton_stage<Scalar>;
    constexpr auto interior_point = interior_point_stage<Scalar>;
    constexpr auto extragradient = extragradient_stage<Scalar>;
    constexpr auto krylov = make_stage<NewtonKrylov, Scalar>;
    // Up to this size a factorisation costs less than a batch of sweeps.
    constexpr Index tiny = 40;
    // From this size on, inexact Newton steps save enough to be worth the risk that they fail.
    constexpr Index large = 1000;

    static constexpr auto rows = std::to_array<StageRow<Scalar>>({
        // Where the diagonal carries weight, sweeps cost far less than a factorisation. Elsewhere they fail at
        // once.
        {sweeps, [](S s) { return s.is_box() && s.is_affine() && s.levels() > tiny; }, {1, 4}},
        {sweeps,
         [](S s) { return s.is_box() && !s.is_affine() && s.levels() > large && !s.takes_differences(); },
         {4, 4}},
        // An easy problem may be solved in less time than one Newton step takes.
        {.make = extragradient,
         .applies =
             [](S s) {
                 return !s.problem.has_general_rows && s.can_factor() &&
                        (s.is_expensive() || ((s.has_cones() || s.takes_differences()) && !s.is_warm));
             },
         .patience = {8, 10},
         .least_steps = [](S s) { return s.newton_cost(); }},
        // Often a guess or two will do. With rows, that takes good multipliers to start from.
        {active_set, [](S s) { return s.is_affine() && (s.is_warm || s.is_box()) && !s.is_expensive(); }, {1, 4}},
        // An expensive factorisation is much cheaper without the variables at their bounds, which an interior point
        // keeps.
        // Among many rows, though, guesses at the active set settle only from near the answer.
        {newton,
         [](S s) {
             const bool has_many_rows =
                 (s.problem.has_general_rows || s.has_cones()) && !s.is_small() && !s.is_warm;
             return s.can_factor() && (s.is_affine() ? s.is_box() && s.is_expensive() : !has_many_rows);
         },
         newton_patience},
        {interior_point, [](S s) { return s.can_factor(); }, interior_patience},
        // The interior point keeps the units of its start, in which it may not see how near it has come.
        {newton, [](S s) { return s.can_factor(); }, newton_patience},
        {nullptr, [](S s) { return s.can_factor(); }, endless},
        // What is left is most likely not monotone.
        {newton, [](S s) { return s.can_factor() && s.is_small() && !s.has_cones(); }, newton_patience,
         Origin::start, start_by_lemke<Scalar>, 4},
        {newton, [](S s) { return s.can_factor() && (s.is_small() || !s.is_expensive()); }, newton_patience,
         Origin::start, start_at_random<Scalar>, 24},
        // These need only values of F and projections, and so take any problem.
        {extragradient, always, {100, 10}},
        {krylov, always, {16, 2}, Origin::last},
        {extragradient, always, {1000, 10}, Origin::last},
        {krylov, always, {16, 2}, Origin::last},
        {krylov,
         [](S s) { return s.is_small() && !s.has_jacobian(); },
         {16, 2},
         Origin::start,
         start_at_random<Scalar>,
         24},
        {extragradient, always, endless, Origin::last},
    });
    return {rows};
}

}  // namespace kyfan::detail
