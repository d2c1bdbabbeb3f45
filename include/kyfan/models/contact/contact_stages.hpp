#pragma once

#include <kyfan/models/contact/mixed_sweeps.hpp>
#include <kyfan/solve/automatic.hpp>

namespace kyfan::detail {

/// The plain solve of frictional contact.
struct ContactMethod : StagedMethod {
    template <class Law, class Scalar>
    static StageList<Scalar> stages() {
        constexpr StageMaker<Scalar> sweeps = [] {
            return Polymorphic<Stage<Scalar>>::template make<MixedSweeps<typename Law::Vector::Scalar>>();
        };
        constexpr auto is_time_step = [](const Structure<Scalar>& s) { return !s.given.isZero(0); };
        // Each of these two may lead the other out of a dead end.
        constexpr StageRow<Scalar> newton{newton_stage<Scalar>, always, newton_patience, Origin::last};
        constexpr StageRow<Scalar> patient_sweeps{sweeps, always, {25, 4}, Origin::last};

        static constexpr auto rows = std::to_array<StageRow<Scalar>>({
            // At a slower pace than this, the interior point is sooner done.
            {sweeps, always, {3, 4}},
            // From the reactions of the time step before, Newton's method needs a few steps if it works at all.
            {newton_stage<Scalar>, is_time_step, {4, infinity<double>}, Origin::last},
            {interior_point_stage<Scalar>, always, interior_patience, Origin::last},
            newton,
            patient_sweeps,
            newton,
            patient_sweeps,
            newton,
            patient_sweeps,
            newton,
            patient_sweeps,
        });
        return {
            rows,
            "The reactions stopped improving, and there may be none that obey the law: look for contacts that q "
            "closes and W cannot open, or loosen the tolerance to what W's digits allow."};
    }
};

}  // namespace kyfan::detail
