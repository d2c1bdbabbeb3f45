#pragma once

#include <kyfan/linalg/anderson.hpp>
#include <kyfan/models/contact/contact_sweeps.hpp>
#include <variant>

namespace kyfan::detail {

/// The sweeps, each from Anderson's mixture of the last few. That triples their speed on a stack, and starts afresh
/// whenever a sweep changes more than the one before, as when contacts open or close.
template <class Scalar>
class MixedSweeps {
    using Vector = VectorX<Scalar>;
    using Sweeps = std::variant<ContactSweeps<Scalar, 2>, ContactSweeps<Scalar, 3>>;

public:
    explicit MixedSweeps(const ContactData<Scalar>& data)
        : sweeps_(data.order == 2 ? Sweeps(std::in_place_index<0>, data) : Sweeps(std::in_place_index<1>, data)),
          mixing_(EuclideanSpace{}, data.offset.size(), 2 * data.offset.size()),
          swept_(2 * data.offset.size()),
          mixed_(swept_.size()),
          change_(data.offset.size()) {}

    void begin(const Vector& reactions) {
        swept_.head(change_.size()) = reactions;
        last_length_ = 0;
        milestone_ = infinity<Scalar>;
        slow_sweeps_ = 0;
    }

    /// A batch, which ends early once a sweep changes the velocities by less than `goal`. False if a number is not
    /// finite.
    bool run(const ContactData<Scalar>& data, Scalar goal) {
        const Index size = change_.size();
        swept_.tail(size) = data.velocities(swept_.head(size));  // or their rounding errors would add up
        for (int sweep = 0;; swept_ = mixed_) {
            std::visit(
                [&](const auto& sweeps) { sweeps.sweep(data, swept_.head(size), swept_.tail(size), change_); },
                sweeps_);
            const Scalar length = change_.norm();
            if (length > std::exchange(last_length_, length)) {
                mixing_.reset();
            }
            slow_sweeps_ = good_gain * length < milestone_ ? 0 : slow_sweeps_ + 1;
            milestone_ = slow_sweeps_ == 0 ? length : milestone_;
            mixing_.extrapolate(EuclideanSpace{}, swept_, change_, mixed_);
            if (++sweep == batch || !(length > goal)) {
                return std::isfinite(length);
            }
        }
    }

    /// They lie in the cones, as a mixture need not.
    [[nodiscard]] auto reactions() const { return swept_.head(change_.size()); }
    /// The sweeps since the change was last divided by `good_gain`.
    [[nodiscard]] int slow_sweeps() const { return slow_sweeps_; }

private:
    /// The test after each batch costs about two sweeps.
    static constexpr int batch = 16;
    static constexpr Scalar good_gain = 4;

    Sweeps sweeps_;
    Anderson<Vector> mixing_;
    Vector swept_, mixed_;  // the reactions, and then the velocities
    Vector change_;
    Scalar last_length_ = 0;
    Scalar milestone_ = 0;
    int slow_sweeps_ = 0;
};

}  // namespace kyfan::detail
