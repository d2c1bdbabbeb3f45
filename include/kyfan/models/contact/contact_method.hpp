#pragma once

#include <kyfan/models/contact/mixed_sweeps.hpp>
#include <kyfan/solve/automatic.hpp>

namespace kyfan::detail {

/// The plain solve of frictional contact. Sweeps go first, while they contract. Then comes the Newton core on the
/// cones: Newton's method, briefly, if the start is that of a time step before; the interior point; and at last
/// Newton's method and patient sweeps in turn, each of which may lead the other out of a dead end.
template <class Problem>
class ContactRun {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;

public:
    ContactRun(Problem& problem, const Point& first)
        : point_(first), sweeps_(problem.function().data()), is_warm_(!first.x().isZero(0)) {}

    void step(Problem& problem) {
        while (!under_way_) {
            under_way_ = begin_next_stage(problem);
        }
        ++steps_;
        under_way_ = is_sweeping() ? sweep(problem) : step_core(problem);
    }

    void aim_at(double tolerance) { tolerance_ = tolerance; }
    [[nodiscard]] Point& point() { return point_; }
    [[nodiscard]] const Point& point() const { return point_; }
    [[nodiscard]] bool point_is_new() const { return is_new_; }
    [[nodiscard]] static double step_size() { return 0; }
    [[nodiscard]] std::string_view name() const { return name_; }

private:
    enum class Stage { start, sweeps, brief_newton, interior_point, newton, patient_sweeps };

    /// At a slower pace than this many sweeps for each gain, the interior point is sooner done.
    static constexpr int patience = 40;
    static constexpr int late_patience = 400;
    /// From near the answer, Newton's method needs no more steps than these.
    static constexpr int brief_steps = 4;
    /// The solve ends after this many turns in a row that do not halve the error.
    static constexpr int most_idle_turns = 6;
    /// The default test asks more of a light contact than of the whole.
    static constexpr double default_goal = default_tolerance<Scalar> / 100;

    [[nodiscard]] bool is_sweeping() const { return stage_ == Stage::sweeps || stage_ == Stage::patient_sweeps; }

    /// False if it cannot begin.
    bool begin_next_stage(Problem& problem) {
        const bool has_swept = is_sweeping();
        if (stage_ == Stage::patient_sweeps) {
            end_turn(problem);
        }
        stage_ = stage_ == Stage::patient_sweeps ? Stage::newton : static_cast<Stage>(static_cast<int>(stage_) + 1);
        steps_ = 0;
        if (is_sweeping()) {
            sweeps_.begin(point_.x());
            return true;
        }
        SecondOrder<Problem>& core = core_ ? *core_ : core_.emplace(problem, point_);
        if (has_swept) {
            problem.field(point_);
            core.pose(problem, point_);
        }
        return (is_warm_ || stage_ != Stage::brief_newton) && core.begin(problem, route(), 0);
    }

    [[nodiscard]] SolveRoute route() const {
        return stage_ == Stage::interior_point ? SolveRoute::interior_point : SolveRoute::newton;
    }

    void end_turn(Problem& problem) {
        const Scalar error = problem.function().backward_error(point_.x(), problem.field(point_));
        idle_turns_ = 2 * error < milestone_ ? 0 : idle_turns_ + 1;
        milestone_ = idle_turns_ == 0 ? error : milestone_;
        if (idle_turns_ >= most_idle_turns) {
            throw Breakdown(
                Status::stalled,
                "The reactions stopped improving, and there may be none that obey the law: look for "
                "contacts that q closes and W cannot open, or loosen the tolerance to what W's digits allow.");
        }
    }

    bool sweep(Problem& problem) {
        const ContactData<Scalar>& data = problem.function().data();
        const auto goal = static_cast<Scalar>(tolerance_ > 0 ? tolerance_ / 2 : default_goal);
        is_new_ = sweeps_.run(data, goal * data.offset.norm());
        if (is_new_) {
            problem.place(sweeps_.reactions(), point_);
            name_ = "block Gauss-Seidel sweeps";
        }
        return is_new_ && sweeps_.slow_sweeps() < (stage_ == Stage::sweeps ? patience : late_patience);
    }

    bool step_core(Problem& problem) {
        const bool goes_on = core_->step(problem, 0);
        is_new_ = core_->point_is_new();
        if (is_new_) {
            point_ = core_->point();
            name_ = name_of(route());
        }
        return goes_on && (stage_ != Stage::brief_newton || steps_ < brief_steps);
    }

    Point point_;
    MixedSweeps<Scalar> sweeps_;
    std::optional<SecondOrder<Problem>> core_;
    Stage stage_ = Stage::start;
    int steps_ = 0;  // of this stage
    int idle_turns_ = 0;
    Scalar milestone_ = infinity<Scalar>;
    double tolerance_ = 0;
    bool is_warm_;
    bool under_way_ = false;
    bool is_new_ = true;
    std::string_view name_ = "the start";
};

/// It shows its state to the driver as the plain solve does.
struct ContactMethod : Automatic {
    template <class Problem>
    static ContactRun<Problem> start(Problem& problem, const typename Problem::Point& first) {
        return {problem, first};
    }
    using MethodDefaults::reserve;
    static void restart() = delete;
};

}  // namespace kyfan::detail
