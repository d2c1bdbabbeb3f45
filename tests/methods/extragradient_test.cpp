#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;
using kyfan::Extragradient;
using kyfan::Status;

namespace {

/// The raw iterates after one and six steps, from an independent implementation.
void check_trajectory(auto solver, const VectorXd& after_one, const VectorXd& after_six) {
    REQUIRE(solver.step());
    CHECK(error(solver.iterate(), after_one) < 1e-8);
    while (solver.iterations() < 6) {
        REQUIRE(solver.step());
    }
    CHECK(error(solver.iterate(), after_six) < 1e-8);
}

auto solve_vi(const Field& field, const kyfan::Box<>& set, const VectorXd& start, const auto& method) {
    return kyfan::solve(kyfan::variational(field), set, start, method);
}

}  // namespace

TEST_CASE("extragradient: reference iterates") {
    const auto on_swirl = [](const auto& rule) {
        return kyfan::Solver(kyfan::variational(Field(swirl)), kyfan::Box(3, -0.8, 0.8), vec(-0.5, 0.7, 0.2),
                             Extragradient(rule));
    };
    const Market market;
    const auto on_market = [&](const auto& rule) {
        return kyfan::Solver(kyfan::quadratic(market.p, market.q, market.offset), kyfan::Box(5, -0.5, 0.7),
                             vec(0.5, -0.3, 0.1, 0.4, -0.2), Extragradient(rule));
    };
    check_trajectory(on_swirl(kyfan::FixedStep{0.3}), vec(0.20035546094, 0.26451860695, -0.05225029008),
                     vec(0.68285827578, 0.61249165836, 0.00031040546));
    check_trajectory(on_market(kyfan::FixedStep{0.2}),
                     vec(0.15663875577, -0.00239442046, 0.17584000000, -0.03102666667, -0.00246913580),
                     vec(-0.5, 0.62447526372, 0.48266629424, -0.5, 0.19327251066));
    check_trajectory(on_swirl(kyfan::AdaptiveStep{1, 0.5}), vec(0.8, 0.8, -0.8),
                     vec(0.59028492067, 0.63883998805, -0.09579670048));
    check_trajectory(on_market(kyfan::AdaptiveStep{1, 0.2}), vec(-0.25537634409, 0.32795698925, 0.4625, -0.5, 0.12),
                     vec(-0.5, 0.66524784043, 0.49882915474, -0.5, 0.19877565973));
    CHECK(error(on_market(kyfan::NonmonotoneStep{}).run().x, vec(-0.5, 35.0 / 52, 0.5, -0.5, 0.2)) < 1e-8);
}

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
