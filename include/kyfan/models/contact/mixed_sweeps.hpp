#pragma once

#include <kyfan/linalg/anderson.hpp>
#include <kyfan/models/contact/contact_sweeps.hpp>
#include <kyfan/solve/field.hpp>
#include <kyfan/stages/stage.hpp>
#include <variant>

namespace kyfan::detail {

/// The sweeps, each from Anderson's mixture of the last few. That triples their speed on a stack, and starts afresh
/// whenever a sweep changes more than the one before, as when contacts open or close. A step is a batch of them.
template <class Narrow>
class MixedSweeps final : public Stage<AtLeastDouble<Narrow>> {
    using Scalar = AtLeastDouble<Narrow>;
    using Vector = VectorX<Narrow>;
    using Sweeps = std::variant<ContactSweeps<Narrow, 2>, ContactSweeps<Narrow, 3>>;

public:
    [[nodiscard]] std::string_view name() const override { return "block Gauss-Seidel sweeps"; }

    bool begin(Problem<Scalar>& problem, const Iterate<Scalar>& start) override {
        const ContactData<Narrow>& data = data_of(problem);
        const Index size = data.offset.size();
        if (!sweeps_) {
            sweeps_ = data.order == 2 ? Sweeps(std::in_place_index<0>, data) : Sweeps(std::in_place_index<1>, data);
            mixing_.emplace(EuclideanSpace{}, size, 2 * size);
            swept_ = mixed_ = Vector::Zero(2 * size);
            change_.resize(size);
        }
        swept_.head(size) = start.z.template cast<Narrow>();
        first_length_ = last_length_ = 0;
        least_length_ = infinity<Narrow>;
        return true;
    }

    /// The batch ends early once a sweep changes the velocities by less than the tolerance.
    Step<Scalar> step(Problem<Scalar>& problem, Iterate<Scalar>& best) override {
        const ContactData<Narrow>& data = data_of(problem);
        const Index size = change_.size();
        const Scalar goal = data.offset.norm() * (problem.tolerance > 0 ? problem.tolerance / 2 : default_goal);
        swept_.tail(size) = data.velocities(swept_.head(size));  // or their rounding errors would add up
        for (int done = 1; sweep(data) > goal && done < batch; ++done) {
            swept_ = mixed_;
        }
        if (!std::isfinite(last_length_)) {
            return {};
        }
        best.z = swept_.head(size).template cast<Scalar>();  // they lie in the cones, as a mixture need not
        const bool is_finite = problem.evaluate(best.z, best.field);
        return {is_finite, is_finite, least_length_ / first_length_, infinity<Scalar>, false, true};
    }

private:
    /// The test after each batch costs about two sweeps.
    static constexpr int batch = 16;
    /// The default test asks more of a light contact than of the whole.
    static constexpr Scalar default_goal = default_tolerance<Narrow> / 100;

    static const ContactData<Narrow>& data_of(Problem<Scalar>& problem) {
        return TypedField<ContactLaw<Narrow>, Vector, EuclideanSpace>::of(problem).function().data();
    }

    /// Returns the length of the change, and leaves the next start in `mixed_`.
    Narrow sweep(const ContactData<Narrow>& data) {
        const Index size = change_.size();
        std::visit([&](const auto& sweeps) { sweeps.sweep(data, swept_.head(size), swept_.tail(size), change_); },
                   *sweeps_);
        const Narrow length = change_.norm();
        if (length > std::exchange(last_length_, length)) {
            mixing_->reset();
        }
        first_length_ = first_length_ > 0 ? first_length_ : length;
        least_length_ = std::min(least_length_, length);
        mixing_->extrapolate(EuclideanSpace{}, swept_, change_, mixed_);
        return length;
    }

    std::optional<Sweeps> sweeps_;
    std::optional<Anderson<Vector>> mixing_;
    Vector swept_, mixed_;  // the reactions, and then the velocities
    Vector change_;
    Narrow first_length_ = 0;
    Narrow last_length_ = 0;
    Narrow least_length_ = 0;
};

}  // namespace kyfan::detail
