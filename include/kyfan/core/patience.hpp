#pragma once

namespace kyfan::detail {

/// The one rule for giving up: so many steps in a row that do not divide a merit by such a gain. The merit is 1 at
/// the start.
class Patience {
public:
    constexpr Patience(double steps, double gain) : steps_(steps), gain_(gain) {}

    [[nodiscard]] constexpr double steps() const { return steps_; }
    [[nodiscard]] constexpr double gain() const { return gain_; }

    /// Takes the merit after a step, and says whether another may follow.
    bool allows(double merit) {
        const bool has_gained = gain_ * merit < milestone_;
        milestone_ = has_gained ? merit : milestone_;
        idle_steps_ = has_gained ? 0 : idle_steps_ + 1;
        return idle_steps_ < steps_;
    }

private:
    double steps_;
    double gain_;
    double milestone_ = 1;
    double idle_steps_ = 0;
};

}  // namespace kyfan::detail
