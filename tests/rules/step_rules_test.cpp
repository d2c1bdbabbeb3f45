#include <kyfan/rules/step_rules.hpp>
#include <support/helpers.hpp>

static_assert(kyfan::StepRule<kyfan::FixedStep> && kyfan::StepRule<kyfan::NonmonotoneStep> &&
              !kyfan::StepRule<double>);

TEST_CASE("step rules: the formulas by hand") {
    const kyfan::StepProbe curved{
        .iteration = 3, .mismatch = 4, .predictor_distance = 1.5, .corrector_distance = 0.5};
    const kyfan::StepProbe flat{
        .iteration = 3, .mismatch = -1, .predictor_distance = 1.5, .corrector_distance = 0.5};
    const kyfan::AdaptiveStep adaptive{.safety = 0.5};
    CHECK(adaptive.next(1, curved) == 0.25);
    CHECK(adaptive.next(0.125, curved) == 0.125);
    CHECK(adaptive.next(1, flat) == 1);

    const kyfan::NonmonotoneStep growing{.safety = 0.5,
                                         .growth = [](int k) { return 1 + 1.0 / (k + 1); },
                                         .increment = [](auto k) { return 1 / (k + 5); }};
    CHECK(growing.next(1, curved) == 0.25);
    CHECK(growing.next(1, flat) == 1.375);
}

TEST_CASE("step rules: the ratio rule gives each constant to its own move") {
    // With ‖w − y‖² = 3 and ‖z − y‖² = 1 the denominator is 6 − 0.5·3 − 1.5·1 + 1.
    const kyfan::StepProbe probe{1, 4, 1.5, 0.5, 2, 0.5};
    CHECK(kyfan::RatioStep{0.5, 1.5, 0.3, 0.1}.next(0.3, probe) == 0.25);
    CHECK(kyfan::RatioStep{0.5, 1.5, 0.2, 0.1}.next(0.2, probe) == 0.2);
    CHECK(kyfan::RatioStep{0.5, 1.5, 0.3, 0.28}.next(0.3, probe) == 0.28);
}
