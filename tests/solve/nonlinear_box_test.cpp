#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;
using kyfan::Status;

namespace {

kyfan::Result<VectorXd> solve_vi(const Field& field, const kyfan::Box<>& set, const VectorXd& start,
                                 const kyfan::Options& options = {}) {
    return kyfan::solve(kyfan::variational(field), set, start, options);
}

/// The error of a solve that must converge.
double miss(const Field& field, const kyfan::Box<>& set, const VectorXd& start, const VectorXd& solution) {
    const auto result = solve_vi(field, set, start);
    UNSCOPED_INFO(result);
    return result.converged() ? error(result.x, solution) : inf;
}

const kyfan::Box<>& line() {
    static const auto set = kyfan::whole_space(1);
    return set;
}

}  // namespace

TEST_CASE("solve: the oligopolies from every start and only where F is defined") {
    for (const Classic& problem : oligopolies()) {
        const Field guarded = [&](const VectorXd& output) {
            REQUIRE(output.minCoeff() >= 0);
            return problem.field(output);
        };
        const Index n = problem.solutions[0].size();
        for (const VectorXd& start : problem.starts) {
            CAPTURE(problem.name, start);
            CHECK(miss(guarded, kyfan::orthant(n), start, problem.solutions[0]) < 1e-8);
        }
        CHECK(miss(guarded, kyfan::orthant(n), VectorXd::Zero(n), problem.solutions[0]) < 1e-8);
    }
}

TEST_CASE("solve: an oligopoly of 100000 firms in at most 150 evaluations") {
    constexpr Index n = 100'000;
    Random random(1);
    const VectorXd cost = random.vector(n, 1, 10);
    const Field field = oligopoly(1.1, 5, cost, random.vector(n, 0.7, 1.3), 1000 * n);
    const auto result = solve_vi(field, kyfan::orthant(n), VectorXd::Constant(n, 10), {.tolerance = 1e-8});
    CHECK(error(result.x.cwiseMin(field(result.x)), VectorXd::Zero(n)) <= 1e-8);
    CHECK(result.evaluations <= 150);
}

TEST_CASE("solve: the transport problem given only F") {
    const Transport problem;
    for (const double start : {0.0, 1.0}) {
        const auto result =
            solve_vi(linear(problem.matrix, problem.offset), kyfan::orthant(11), VectorXd::Constant(11, start));
        CHECK(result.converged());
        CHECK(Transport::distance_to_solutions(result.x) < 1e-8);
    }
}

TEST_CASE("solve: a Jacobian from the user replaces differences") {
    const Transport problem;
    int calls = 0;
    const auto f = kyfan::variational(linear(problem.matrix, problem.offset), [&](const VectorXd&) {
        ++calls;
        return Sparse(problem.matrix.sparseView());
    });
    CHECK(Transport::distance_to_solutions(kyfan::solve(f, kyfan::orthant(11)).x) < 1e-8);
    CHECK(calls > 0);
}

TEST_CASE("solve: ordinary fields that trip solvers") {
    CHECK(miss(rotation, {2, -5, 5}, vec(1, 1), vec(0, 0)) < 1e-8);
    CHECK(miss([](const VectorXd&) { return vec(1, -1); }, {2, 0, 1}, vec(0.5, 0.5), vec(0, 1)) == 0);
    CHECK(miss(entrywise([](double x) { return std::log(x); }), kyfan::orthant(1), vec(5), vec(1)) < 1e-8);
    CHECK(miss(entrywise([](double x) { return std::sinh(x); }), line(), vec(30), vec(0)) < 1e-8);
    CHECK(miss(entrywise([](double x) { return std::tanh(x - 1); }), line(), vec(50), vec(1)) < 1e-8);
    CHECK(miss(entrywise([](double x) { return (x - 1) * (x - 1) - 1.01; }), kyfan::orthant(1), vec(0),
               vec(2.004987562112)) < 1e-8);
    CHECK(miss(entrywise([](double x) { return 2 * x - 1; }), {1, 0, 1}, vec(0), vec(0.5)) < 1e-8);
    CHECK(miss(entrywise([](double x) { return x - 1e20; }), line(), vec(0), vec(1e20)) < 1e12);
    CHECK(miss(rotation, {vec(2, -5), vec(2, 5)}, vec(1, 1), vec(2, 5)) == 0);
    CHECK(miss(entrywise([](double x) { return x; }), {0, 0, 1}, VectorXd(), VectorXd()) == 0);
}

TEST_CASE("solve: without a tolerance the units of F do not matter") {
    for (const double unit : {1e-100, 1e-12, 1e12, 1e100}) {
        CAPTURE(unit);
        CHECK(miss(entrywise([=](double x) { return unit * (x - 1); }), {1, -5, 5}, vec(0), vec(1)) < 1e-8);
        CHECK(miss(entrywise([=](double) { return -unit; }), {1, -5, 5}, vec(0), vec(5)) == 0);
        const Market market;
        CHECK(miss(linear(unit * (market.p + market.q), unit * market.offset), {5, -5, 5}, VectorXd::Zero(5),
                   market.solution) < 1e-8);
    }
    CHECK(miss(linear(vec(1e5, 1e-5).asDiagonal(), vec(-2e5, -3e-5)), {2, 0, 10}, vec(0, 0), vec(2, 3)) < 1e-8);
}

TEST_CASE("solve: variables in many different units") {
    Random random(1);
    const Index n = 40;
    const VectorXd units = random.vector(n, -6, 6).array().exp();
    const MatrixXd matrix =
        units.asDiagonal() * (random.monotone(n, n) / n + MatrixXd::Identity(n, n)) * units.asDiagonal();
    const VectorXd solution = random.vector(n).cwiseQuotient(units);
    const auto result = solve_vi(linear(matrix, -matrix * solution), kyfan::whole_space(n), VectorXd::Zero(n));
    CHECK(result.converged());
    CHECK(error(result.x, solution) < 1e-8 * solution.lpNorm<Eigen::Infinity>());
}

TEST_CASE("solve: a problem without a solution never converges") {
    const Field push = entrywise([](double) { return -1; });
    const Field flat_valley = linear(MatrixXd{{1, -1}, {-1, 1}}, vec(-1, -1));
    for (const kyfan::Options& options : {kyfan::Options{}, kyfan::Options{.tolerance = 1e-8}}) {
        CHECK(solve_vi(push, kyfan::orthant(1), vec(0), options).status == Status::diverged);
        CHECK_FALSE(solve_vi(push, kyfan::orthant(1), vec(1e17), options).converged());
        CHECK_FALSE(solve_vi(flat_valley, kyfan::orthant(2), vec(0, 0), options).converged());
        CHECK_FALSE(solve_vi(flat_valley, kyfan::orthant(2), vec(1e12, 1e12), options).converged());
        CHECK_FALSE(
            solve_vi(entrywise([](double x) { return x < 0.3 ? -1 : 1; }), line(), vec(2), options).converged());
    }
}

TEST_CASE("solve: NaN everywhere is non_finite with a finite x") {
    const auto result = solve_vi(entrywise([](double) { return not_a_number; }), {1, 0, 1}, vec(7));
    CHECK(result.status == Status::non_finite);
    CHECK(result.x == vec(1));
    CHECK_FALSE(result.message.empty());
}

TEST_CASE("solve: a start that solves the problem is returned unchanged") {
    const Market market;
    for (const kyfan::Options& options : {kyfan::Options{}, kyfan::Options{.tolerance = 1e-12}}) {
        const auto result = solve_vi(market.field(), {5, -5, 5}, market.solution, options);
        CHECK(result.converged());
        CHECK(result.iterations == 0);
        CHECK(result.x == market.solution);
        CHECK(result.test.scaled != options.tolerance.has_value());
    }
}

TEST_CASE("solve: the counts and the residual are the true ones") {
    std::int64_t calls = 0;
    const Field counted = [&](const VectorXd& x) {
        ++calls;
        return swirl(x);
    };
    const auto result = solve_vi(counted, {3, -0.8, 0.8}, vec(9, 9, 9), {.tolerance = 1e-12, .max_iterations = 2});
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.iterations == 2);
    CHECK(result.evaluations == calls);
    CHECK(std::abs(result.residual - error(result.x, (result.x - swirl(result.x)).cwiseMax(-0.8).cwiseMin(0.8))) <
          1e-15);
    CHECK(solve_vi(swirl, {3, -1, 1}, vec(0, 0, 0), {.time_limit = std::chrono::seconds(0)}).status ==
          Status::time_limit);
    CHECK(solve_vi(Market().field(), {5, -5, 5}, VectorXd::Ones(5), {.tolerance = 1e-300}).iterations < 1000);
}

TEST_CASE("solve: an observer watches without changing the run and can stop it") {
    const auto f = kyfan::variational(Field(swirl));
    const kyfan::Box set(3, -0.8, 0.8);
    kyfan::Trace trace;
    const auto watched = kyfan::solve(f, set, vec(0, 0, 0), {}, trace);
    CHECK(watched.x == solve_vi(swirl, set, vec(0, 0, 0)).x);
    REQUIRE(std::ssize(trace.rows()) == watched.iterations + 1);
    CHECK(trace.rows().front().residual == 0.8);
    CHECK(trace.rows().back().residual == watched.residual);

    std::ostringstream csv;
    trace.write_csv(csv);
    CHECK(csv.str().starts_with("iteration,evaluations,projections,seconds,step,residual\n0,1,"));

    const auto stopped = kyfan::solve(f, set, vec(0, 0, 0), {}, [](const kyfan::Progress<VectorXd>& now) {
        return now.iteration == 2 ? kyfan::Action::stop : kyfan::Action::proceed;
    });
    CHECK(stopped.status == Status::stopped);
    CHECK(stopped.iterations == 2);
    std::ostringstream summary;
    summary << stopped;
    CHECK(summary.str().starts_with("status: stopped\nadvice: "));
}

TEST_CASE("solve: a caller's mistake is refused by name") {
    CHECK(refuses([] { return solve_vi(rotation, {2, 0, 1}, vec(0)); }, "x0 has size 1"));
    CHECK(refuses([] { return solve_vi(rotation, {2, 0, 1}, vec(0, not_a_number)); }, "x0[1] is nan"));
    CHECK(refuses([] { return solve_vi(rotation, {2, 0, 1}, vec(0, 0), {.tolerance = -1}); }, "tolerance is -1"));
    CHECK(refuses(
        [] {
            return solve_vi(rotation, {2, 0, 1}, vec(0, 0), {.max_iterations = -1});
        },
        "max_iterations is -1"));
}
