#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

using namespace test;

namespace {

using Value = std::function<double(const VectorXd&, const VectorXd&)>;
using Gradient = std::function<VectorXd(const VectorXd&, const VectorXd&)>;

template <class F>
void check_solved(const F& f, const kyfan::Box<>& set, const VectorXd& solution) {
    const VectorXd start = VectorXd::Ones(solution.size());
    for (const auto& result : {kyfan::solve(f, set, start), kyfan::solve(f, set, start, kyfan::Extragradient{})}) {
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, solution) < 1e-8);
    }
}

}  // namespace

TEST_CASE("bifunction: the gradient from the user or from AutoDiff or from differences") {
    const Market market;
    const auto f = [&](const auto& x, const auto& y) {
        return (market.p * x + market.q * y + market.offset).dot(y - x);
    };
    const Gradient gradient = [&](const VectorXd& x, const VectorXd& y) -> VectorXd {
        return market.p * x + market.q * (2 * y - x) + market.offset;
    };
    check_solved(kyfan::bifunction(Value(f), gradient), {5, -5, 5}, market.solution);
    check_solved(kyfan::bifunction(Value(f)), {5, -5, 5}, market.solution);

    const VectorXd x = Random(1).vector(5);
    VectorXd found;
    kyfan::bifunction(f, kyfan::AutoDiff{}).gradient(x, market.solution, found);
    CHECK(error(found, gradient(x, market.solution)) < 1e-14);
    const VectorXd longer = Random(1).vector(19);
    kyfan::bifunction([](const auto& u, const auto& v) { return v.array().exp().sum() - u.array().exp().sum(); },
                      kyfan::AutoDiff{})
        .gradient(longer, longer, found);
    CHECK(error(found, longer.array().exp().matrix()) < 1e-15);
}

TEST_CASE("bifunction: differences stay within the bounds and resolve a pole beside them") {
    const VectorXd solution = vec(1e-3, 0.5, 2);
    const VectorXd pull = 1 + vec(1e-3, 0.5, 7).array().log();
    const auto energy = [&](const VectorXd& x) {
        REQUIRE((x.minCoeff() >= 0 && x.maxCoeff() <= 2));
        return kyfan::KLD{}.value(x) - pull.dot(x);
    };
    const Value f = [&](const VectorXd& x, const VectorXd& y) { return energy(y) - energy(x); };
    check_solved(kyfan::bifunction(f), {3, 0, 2}, solution);
}

TEST_CASE("bifunction: a kink is not smoothed into a false solution and an inner failure is reported") {
    const Value f = [](const VectorXd& x, const VectorXd& y) {
        return (x[0] - 0.5) * (y[0] - x[0]) + std::abs(y[0]) - std::abs(x[0]);
    };
    const auto plain =
        kyfan::solve(kyfan::bifunction(f), kyfan::Box(1, -5.0, 5.0), vec(3), {.max_iterations = 2000});
    CAPTURE(plain);
    CHECK(std::abs(plain.x[0]) < 1e-8);

    const Gradient sign = [](const VectorXd& x, const VectorXd& y) {
        return vec(x[0] - 0.5 + (y[0] > 0 ? 1 : -1));
    };
    const auto stepped =
        kyfan::solve(kyfan::bifunction(f, sign), kyfan::Box(1, -5.0, 5.0), vec(3), kyfan::Extragradient{});
    CHECK(stepped.status == kyfan::Status::stalled);
    CHECK(stepped.message.find("inner problem") != std::string_view::npos);
}

TEST_CASE("bifunction: a user's closed-form prox is used") {
    struct Bowl {  // f(x,y) = g(y) − g(x) with g = ½‖y − 3‖²
        int* calls;
        double operator()(const VectorXd& x, const VectorXd& y) const {
            return ((y.array() - 3).square() - (x.array() - 3).square()).sum() / 2;
        }
        static void gradient(const VectorXd& /*x*/, const VectorXd& y, VectorXd& out) { out = y.array() - 3; }
        void prox(double step, const VectorXd& /*x*/, const VectorXd& from, const kyfan::Box<>& set,
                  VectorXd& out) const {
            ++*calls;
            out = kyfan::project(set, VectorXd((from.array() + 3 * step) / (1 + step)));
        }
    };
    int calls = 0;
    const auto result = kyfan::solve(Bowl{&calls}, kyfan::Box(vec(0, 0), vec(1, 9)), kyfan::Extragradient{});
    CHECK(error(result.x, vec(1, 3)) < 1e-8);
    CHECK(calls == 2 * result.iterations);
}
