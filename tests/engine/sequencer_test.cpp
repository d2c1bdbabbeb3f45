#include <kyfan/engine/sequencer.hpp>
#include <support/plain_problem.hpp>

using namespace test;
namespace detail = kyfan::detail;

namespace {

/// Divides x by `Divisor` at each step, which on F(x) = x is also its gain.
template <int Divisor>
struct Divide {
    template <class Scalar>
    struct Method final : detail::Stage<Scalar> {
        [[nodiscard]] std::string_view name() const override { return "divide"; }
        bool begin(detail::Problem<Scalar>& /*problem*/, const Iterate& /*start*/) override {
            merit = 1;
            return Divisor > 0;
        }
        detail::Step<Scalar> step(detail::Problem<Scalar>& /*problem*/, Iterate& best) override {
            best.field = best.z /= Divisor;
            return {.goes_on = best.z[0] > 1, .has_moved = true, .merit = merit /= Divisor};
        }

        double merit = 1;
    };
    static constexpr auto make = detail::make_stage<Method, double>;
};

/// The x after each step.
std::vector<double> path_of(PlainProblem& problem, std::span<const detail::StageRow<double>> rows, double start) {
    detail::Sequencer<double> sequencer({rows});
    const Iterate at = problem.at(vec(start));
    std::vector<double> path;
    for (sequencer.begin(problem, at.z, at.field, false); sequencer.step(problem);) {
        path.push_back(sequencer.point().z[0]);
    }
    return path;
}

constexpr auto never = [](const auto& /*structure*/) { return false; };

}  // namespace

TEST_CASE("patience: so many steps in a row without such a gain") {
    detail::Patience patience(2, 10);
    CHECK(patience.allows(0.5));
    CHECK(patience.allows(0.09));
    CHECK(patience.allows(0.01));
    CHECK_FALSE(patience.allows(0.0095));
}

TEST_CASE("sequencer: it passes over what does not apply or begin, and gives up what gains too little") {
    const auto rows = std::to_array<detail::StageRow<double>>({{Divide<64>::make, never, detail::endless},
                                                               {Divide<-1>::make, detail::always, detail::endless},
                                                               {Divide<2>::make, detail::always, {2, 5}},
                                                               {Divide<4>::make, detail::always, {1, 3}}});
    PlainProblem affine(form_of(vec(-inf), vec(inf)), MatrixXd{{1}}, vec(0));
    CHECK(path_of(affine, rows, 64) == std::vector<double>{32, 16, 4, 1});
    // On a nonlinear problem a small gain may be a dead end, so the next stage gets the user's start.
    PlainProblem nonlinear = on_interval(
        -inf, inf, [](double x) { return x; }, [](double /*x*/) { return 1; });
    CHECK(path_of(nonlinear, rows, 64) == std::vector<double>{32, 16, 16, 4, 1});
}
