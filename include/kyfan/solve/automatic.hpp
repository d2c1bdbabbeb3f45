#pragma once

#include <kyfan/accelerate/box_newton.hpp>
#include <kyfan/accelerate/equilibration.hpp>
#include <kyfan/accelerate/mixing.hpp>

namespace kyfan {
namespace detail {

/// The guard takes a few safe steps; then an accelerator sets out from its point, and goes on while it
/// makes progress. The guard moves to the accelerator's best point only if that is better, and below a
/// bound that tends to zero. So either the residual tends to zero through such moves, or they end and the
/// guard converges alone.
template <class Problem>
class AutomaticState {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    static constexpr bool on_box = Problem::coordinatewise;
    static constexpr bool has_newton = on_box;

public:
    AutomaticState(Problem& problem, const Point& first)
        : guard_(problem, first), trip_(first), mixing_(problem), equilibration_(problem), newton_(problem) {
        find_defined_start(problem, first);
    }

    [[nodiscard]] Point& point() { return phase_ == Phase::guard ? guard_.point() : trip_.current(); }
    [[nodiscard]] const Point& point() const { return phase_ == Phase::guard ? guard_.point() : trip_.current(); }
    [[nodiscard]] double step() const { return guard_.step(); }

    [[nodiscard]] std::string_view name() const {
        return newton_attempts_ > 0 ? "extragradient, Anderson mixing and active-set Newton"
                                    : "extragradient and Anderson mixing";
    }

    void advance(Problem& problem, std::int64_t k) {
        if (phase_ != Phase::guard && !going_well_) {
            come_home();
        }
        if (phase_ != Phase::newton && k > 1 && newton_is_due(problem, k)) {
            set_out(problem, Phase::newton);
        } else if (phase_ != Phase::newton && k >= rescale_at_) {
            rescale(problem, k);
        } else if (phase_ == Phase::guard && guard_steps_left_ <= 0) {
            set_out(problem, Phase::mixing);
        }

        if (phase_ == Phase::guard) {
            guard_.advance(problem);
            --guard_steps_left_;
        } else if (phase_ == Phase::mixing) {
            going_well_ = mixing_.advance(problem, guard_, trip_);
        } else if constexpr (has_newton) {
            going_well_ = newton_.advance(problem, guard_, trip_);
            last_newton_ = k;
        }
    }

private:
    enum class Phase { guard, mixing, newton };

    /// A start on the edge of C, such as zero output in a market, is often where F has a pole.
    void find_defined_start(Problem& problem, const Point& first) {
        for (const double shift : {1.0, -1.0, 1e-3, -1e-3}) {
            if (problem.defined(guard_.point())) {
                return;
            }
            problem.mirror((first.x().array() + static_cast<Scalar>(shift)).matrix(), guard_.point());
        }
        if (!problem.defined(guard_.point())) {
            guard_.point() = first;
        }
    }

    /// Newton's method is tried once the first-order steps have cost as much as a few of its own would.
    bool newton_is_due(Problem& problem, std::int64_t k) {
        if constexpr (has_newton) {
            const double cost = newton_.cost(problem, point());
            return static_cast<double>(k - last_newton_) >
                   std::ldexp(1 + 3 * cost, 2 * std::min(newton_attempts_, 20));
        } else {
            return false;
        }
    }

    void rescale(Problem& problem, std::int64_t k) {
        rescale_at_ = k < 2000 ? 5 * k : std::numeric_limits<std::int64_t>::max();
        if constexpr (on_box) {
            come_home();
            equilibration_.apply(problem, guard_);
        }
    }

    void set_out(Problem& problem, Phase phase) {
        come_home();
        trip_.begin(problem, guard_);
        phase_ = phase;
        going_well_ = true;
        if (phase == Phase::mixing) {
            mixing_.begin();
        } else if constexpr (has_newton) {
            newton_.begin(problem, trip_);
            ++newton_attempts_;
        }
    }

    void come_home() {
        if (std::exchange(phase_, Phase::guard) == Phase::guard) {
            return;
        }
        const Scalar merit = trip_.best_merit();
        highest_merit_ = moves_ < 8 ? std::max(highest_merit_, trip_.first_merit()) : highest_merit_;
        if (merit < Scalar(0.99) * trip_.first_merit() &&
            merit * static_cast<Scalar>(moves_) <= 8 * highest_merit_) {
            guard_.point() = trip_.best();
            ++moves_;
        }
        const bool paid_off = merit < std::min(record_, trip_.first_merit()) / 2;
        record_ = paid_off ? merit : record_;
        pause_ = paid_off ? 1 : std::min(2 * pause_, longest_pause);
        guard_steps_left_ = pause_;
    }

    static constexpr int longest_pause = 128;

    Guard<Problem> guard_;
    Excursion<Problem> trip_;
    Mixing<Problem> mixing_;
    Maybe<on_box, Equilibration<Problem>> equilibration_;
    Maybe<has_newton, BoxNewton<Problem>> newton_;

    Phase phase_ = Phase::guard;
    bool going_well_ = true;
    int guard_steps_left_ = 1;
    int pause_ = 1;
    int newton_attempts_ = 0;
    std::int64_t moves_ = 0;
    std::int64_t last_newton_ = 0;
    std::int64_t rescale_at_ = 80;
    Scalar highest_merit_ = 0;
    Scalar record_ = infinity<Scalar>;
};

}  // namespace detail

/// The method of the plain `solve`. It has no parameters, and what it does may improve in any release.
struct Automatic : detail::MethodDefaults {
    static constexpr int longest_check_gap = 1;

    template <class Problem>
    static detail::AutomaticState<Problem> start(Problem& problem, const typename Problem::Point& first) {
        return {problem, first};
    }
    static void step(auto& problem, auto& state, std::int64_t k) { state.advance(problem, k); }
    static auto& iterate(auto& state) { return state.point(); }
    static auto& candidate(auto& state) { return state.point(); }
    static auto& averaged(auto& state) { return state.point(); }
    static double prediction(const auto& /*state*/) { return detail::infinity<double>; }
    static double step_size(const auto& state) { return state.step(); }
    static std::string_view name(const auto& state) { return state.name(); }
};

}  // namespace kyfan
