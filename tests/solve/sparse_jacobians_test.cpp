#include <chain.hpp>
#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>
#include <thread>

using namespace test;

namespace {

/// Each variable is pulled to its neighbour below while that is small, and to the one seven places up once it is
/// not. The last entry depends on all variables, and all entries on the first.
const auto switching = [](const auto& x) {
    auto out = x.eval();
    const Index n = x.size();
    for (Index i = 0; i < n; ++i) {
        const auto pull =
            x[i] < 0.5 ? x[(i + n - 1) % n] * 0.5 : x[(i + 7) % n] * (x[i] - 0.5) * 0.2 + x[(i + n - 1) % n] * 0.5;
        out[i] = x[i] * x[i] * x[i] + 2 * x[i] - pull + x[0] / 10 - 2.5;
    }
    out[n - 1] += x.mean() - 1;
    return out;
};

}  // namespace

TEST_CASE("sparse Jacobians: the tape has the entries of the dual numbers, on either branch") {
    const auto f = kyfan::variational(switching, kyfan::AutoDiff{});
    kyfan::detail::Tape<double> tape;
    for (const double most : {0.4, 2.0, 0.0}) {
        const VectorXd x = Random(1).vector(120, 0, most);
        REQUIRE(f.record(x, tape));
        CHECK(tape.is_sparse());
        CHECK(error(MatrixXd(tape.jacobian()), f.jacobian(x)) < 1e-14);
    }
}

TEST_CASE("sparse Jacobians: a number that is used twice, and a pole in one entry") {
    kyfan::detail::Tape<double> tape;
    tape.record(vec(1, 0, 3), [](const auto& x, auto& out) {
        auto sum = x[0] + x[2];
        for (int k = 0; k < 60; ++k) {  // 2⁶⁰ paths lead back from here
            sum = (sum + x[0]) / 2 + (sum - x[0]) / 2;
        }
        out.resize(3);
        out << sum, sqrt(x[1]) + x[2], 7;
    });
    CHECK(MatrixXd(tape.jacobian()) == MatrixXd{{1, 0, 1}, {0, inf, 1}, {0, 0, 0}});
}

TEST_CASE("sparse Jacobians: a solve whose pattern changes on the way") {
    const Index size = 5000 / seed_stride;
    const auto result = kyfan::solve(kyfan::variational(switching, kyfan::AutoDiff{}), kyfan::whole_space(size),
                                     VectorXd::Zero(size));
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x, VectorXd::Ones(size)) < 1e-8);  // 1 + 2 − 0.6 + 0.1 − 2.5 = 0
}

TEST_CASE("sparse Jacobians: a stiff chain by AutoDiff and on a given pattern") {
    const Index size = 4000 / seed_stride;
    const bench::Chain chain(size);
    const auto field = [&](const auto& u) { return chain(u); };
    const auto check = [&](const auto& jacobian) {
        const auto result =
            kyfan::solve(kyfan::variational(field, jacobian), kyfan::orthant(size), VectorXd::Zero(size));
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, chain.solution) < 1e-7);
        CHECK(result.evaluations < 300);
    };
    check(kyfan::AutoDiff{});
    check(kyfan::Sparsity(Sparse(0 * chain.jacobian(chain.solution))));  // stored zeros count
    const auto wrong = kyfan::variational(field, kyfan::Sparsity(MatrixXd::Ones(2, 2)));
    CHECK(refuses([&] { return kyfan::solve(wrong, kyfan::orthant(size), VectorXd::Zero(size)); }, "Sparsity: S"));
}

TEST_CASE("sparse Jacobians: a dense F, or one that uses threads, is left to the dual numbers") {
    kyfan::detail::Tape<double> tape;
    REQUIRE(tape.record(VectorXd::Ones(200), [](const auto& x, auto& out) { out = x.array() + x.sum(); }));
    CHECK_FALSE(tape.is_sparse());
    CHECK_FALSE(tape.record(vec(1, 2),
                            [](const auto& x, auto& out) { std::thread([&] { out = x + x.reverse(); }).join(); }));
}
