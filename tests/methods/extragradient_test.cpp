#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;
using kyfan::Extragradient;
using kyfan::Status;

namespace {

auto solve_vi(const Field& field, const kyfan::Box<>& set, const VectorXd& start, const auto& method) {
    return kyfan::solve(kyfan::variational(field), set, start, method);
}

}  // namespace

TEST_CASE("extragradient: the defaults need no tuning") {
    const kyfan::Box<> wide(1, -5, 5);
    for (const double unit : {1e-12, 1.0, 1e12}) {
        const auto result =
            solve_vi(entrywise([=](double x) { return unit * (x - 1); }), wide, vec(0), Extragradient{});
        CHECK(result.converged());
        CHECK(error(result.x, vec(1)) < 1e-8);
    }
    CHECK(error(solve_vi(rotation, {2, -5, 5}, vec(1, 1), Extragradient{}).x, vec(0, 0)) < 1e-8);
    CHECK(
        error(
            solve_vi(entrywise([](double x) { return std::log(x); }), kyfan::orthant(1), vec(5), Extragradient{}).x,
            vec(1)) < 1e-8);
    CHECK(error(solve_vi(entrywise([](double x) { return std::sinh(x); }), kyfan::whole_space(1), vec(30),
                         Extragradient{})
                    .x,
                vec(0)) < 1e-8);
    CHECK(error(solve_vi(entrywise([](double x) { return std::tanh(x - 1); }), kyfan::whole_space(1), vec(50),
                         Extragradient{})
                    .x,
                vec(1)) < 1e-8);
}

TEST_CASE("extragradient: a repelling field diverges soon with a finite x") {
    const auto result =
        solve_vi(entrywise([](double x) { return -x; }), kyfan::whole_space(1), vec(1), Extragradient{});
    CHECK(result.status == Status::diverged);
    CHECK(result.iterations < 200);
    CHECK(result.x == vec(1));
}

TEST_CASE("extragradient: a tiny step is no convergence") {
    const Extragradient method(kyfan::FixedStep{1e-14});
    const Field field = entrywise([](double x) { return x - 1; });
    CHECK(solve_vi(field, {1, -5, 5}, vec(0), method).status == Status::iteration_limit);
    CHECK(solve_vi(field, {1, -5, 5}, vec(3), Extragradient(kyfan::FixedStep{1e-20})).status == Status::stalled);
}

TEST_CASE("extragradient: rounding does not shrink the step near the solution") {
    const Market market;
    kyfan::Solver solver(kyfan::variational(market.field()), kyfan::Box(5, -0.5, 0.7), VectorXd::Zero(5),
                         Extragradient(kyfan::AdaptiveStep{1, 0.5}));
    while (solver.iterations() < 2000) {
        REQUIRE(solver.step());
    }
    CHECK(solver.step_size() >= 0.5 / (market.p + market.q).operatorNorm());
}

TEST_CASE("extragradient: parameters outside the theorem need the switch") {
    const auto f = kyfan::variational(Field(rotation));
    const kyfan::Box set(2, -1, 1);
    const Extragradient bold(kyfan::AdaptiveStep{.safety = 1.5});
    CHECK(refuses([&] { return kyfan::solve(f, set, vec(1, 1), bold); }, "safety is 1.5"));
    CHECK(kyfan::solve(f, set, vec(1, 1), bold, {.max_iterations = 3, .allow_unproven = true}).iterations == 3);
    CHECK(refuses(
        [&] {
            return kyfan::solve(f, set, vec(1, 1), Extragradient(kyfan::FixedStep{-1}), {.allow_unproven = true});
        },
        "step is -1"));
}
