#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;
using kyfan::Status;

namespace {

using Rows = std::function<MatrixXd(const VectorXd&)>;

/// Two discs of radius √2 about (±1, 0), which meet at (0, ±1).
auto lens_about(double unit) {
    return [unit](const auto& x) {
        using Vector = typename std::remove_cvref_t<decltype(x)>::PlainObject;
        const Vector z = x / unit;
        return Vector{{(z[0] - 1) * (z[0] - 1) + z[1] * z[1] - 2, (z[0] + 1) * (z[0] + 1) + z[1] * z[1] - 2}};
    };
}

MatrixXd lens_jacobian(const VectorXd& x) { return 2 * MatrixXd{{x[0] - 1, x[1]}, {x[0] + 1, x[1]}}; }

auto plane() { return kyfan::whole_space<double>(2); }

auto constant_cost(const VectorXd& cost) {
    return kyfan::variational(Field([cost](const VectorXd& /*x*/) { return cost; }));
}

auto pull_to(const VectorXd& target) {
    return kyfan::variational(Field([target](const VectorXd& x) -> VectorXd { return x - target; }));
}

double negative_entropy(const VectorXd& x) { return (x.array() * x.array().log()).sum(); }

bool mentions(std::string_view message, std::string_view words) {
    return message.find(words) != std::string_view::npos;
}

}  // namespace

TEST_CASE("constrained: the projection on a lens, with each kind of Jacobian") {
    const auto check = [](const auto& lens, double accuracy) {
        STATIC_REQUIRE(kyfan::FeasibleSet<std::remove_cvref_t<decltype(lens)>>);
        CHECK(kyfan::project(lens, vec(0.1, 0.2)) == vec(0.1, 0.2));
        CHECK(error(kyfan::project(lens, vec(0.5, 3)), vec(0, 1)) < accuracy);
        CHECK(error(kyfan::project(lens, vec(-1e-17, 1 + 3e-6)), vec(0, 1)) < accuracy);
        CHECK(error(kyfan::project(lens, vec(0, -1e6)), vec(0, -1)) < accuracy);
        CHECK(error(kyfan::project(lens, vec(3, 0)), vec(std::sqrt(2) - 1, 0)) < accuracy);
        CHECK(error(kyfan::project(lens, vec(3, 3)), vec(0.8 * std::sqrt(2) - 1, 0.6 * std::sqrt(2))) < accuracy);
    };
    check(kyfan::Constrained(plane(), lens_about(1)), 1e-11);
    check(kyfan::Constrained(plane(), lens_about(1), Rows(lens_jacobian)), 1e-14);
    check(kyfan::Constrained(plane(), lens_about(1), kyfan::AutoDiff{}), 1e-14);
}

TEST_CASE("constrained: a corner of the lens and its multipliers, in any units") {
    for (const double unit : {1e-9, 1e-4, 1.0, 1e4, 1e9}) {
        for (const double price : {1e-9, 1.0, 1e9}) {
            // At (0, 1) the normals are (−2, 2) and (2, 2).
            const auto check = [&](const auto& lens) {
                const auto result = kyfan::solve(constant_cost(-price * vec(2, 6) / unit), lens);
                CAPTURE(unit, price, result);
                CHECK(result.converged());
                CHECK(error(result.x / unit, vec(0, 1)) < 1e-8);
                CHECK(error(result.multipliers / price, vec(1, 2)) < 1e-7);
            };
            check(kyfan::Constrained(plane(), lens_about(unit)));
            check(kyfan::Constrained(plane(), lens_about(unit), kyfan::AutoDiff{}));
        }
    }
}

TEST_CASE("constrained: a linear cost under a bound on entropy gives the Gibbs distribution") {
    for (const Index size : {3, 20, 150}) {
        for (const double temperature : {2.0, 0.1, 0.05}) {
            const VectorXd cost = Random(1).vector(size, 0, 1);
            VectorXd gibbs = (-cost / temperature).array().exp();
            gibbs /= gibbs.sum();
            const Field g = [&](const VectorXd& x) { return vec(negative_entropy(x) - negative_entropy(gibbs)); };
            const Rows slopes = [](const VectorXd& x) -> MatrixXd { return x.transpose().array().log() + 1; };
            const auto check = [&](const auto& set, const VectorXd& start) {
                const auto result = kyfan::solve(constant_cost(cost), set, start);
                CAPTURE(size, temperature, result);
                CHECK(result.converged());
                CHECK(error(result.x, gibbs) < 1e-8);
                CHECK(error(result.multipliers, vec(temperature)) < 1e-7);
            };
            const kyfan::Simplex simplex(size);
            check(kyfan::Constrained(simplex, g, slopes), VectorXd::Zero(size));
            check(kyfan::Constrained(simplex, g, slopes), VectorXd::Unit(size, 0));  // g is NaN there
            if (size < 100) {  // each Newton step takes the square of that many values of g
                check(kyfan::Constrained(simplex, g), VectorXd::Zero(size));
            }
        }
    }
}

TEST_CASE("constrained: on a polyhedron the multipliers of its rows come first") {
    // The top of the unit disc left of x = −0.6, where (0, 1) = 0.75·(1, 0) + 0.625·(−1.2, 1.6).
    const kyfan::Polyhedron rows(MatrixXd{{1, 1}, {2, 0}}, vec(-9, -inf), vec(9, -1.2));
    const kyfan::Constrained set(rows, Field([](const VectorXd& x) { return vec(x.squaredNorm() - 1); }));
    const auto result = kyfan::solve(constant_cost(vec(0, -1)), set);
    CHECK(result.converged());
    CHECK(error(result.x, vec(-0.6, 0.8)) < 1e-9);
    CHECK(error(result.multipliers, vec(0, 0.375, 0.625)) < 1e-9);

    const kyfan::Constrained apart(rows, Field([](const VectorXd& x) { return vec(x.squaredNorm() - 0.25); }));
    const auto none = kyfan::solve(constant_cost(vec(0, -1)), apart);
    CHECK(none.status == Status::infeasible);
    REQUIRE(none.certificate.size() == 3);
    CHECK(error(none.certificate / none.certificate[2], vec(0, 0.6, 1)) < 1e-8);
}

TEST_CASE("constrained: named methods and a solver stepped by hand project on it") {
    const kyfan::Constrained lens(plane(), lens_about(1), Rows(lens_jacobian));
    const auto f = kyfan::variational(linear(MatrixXd{{1, 1}, {-1, 1}}, vec(-3, -7)));  // F(0, 1) = −(2, 6)
    const auto check = [](const auto& result) {
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, vec(0, 1)) < 1e-8);
        CHECK(error(result.multipliers, vec(1, 2)) < 1e-7);
    };
    check(kyfan::solve(f, lens, kyfan::Extragradient{}));
    check(kyfan::solve(f, lens, kyfan::Extragradient{}, {.tolerance = 1e-12}));
    check(kyfan::Solver(f, lens, vec(5, 5)).run());
}

TEST_CASE("constrained: with F = 0 the answer is the projection of the start") {
    const auto result =
        kyfan::solve(constant_cost(vec(0, 0)), kyfan::Constrained(plane(), lens_about(1)), vec(3, 0));
    CHECK(result.converged());
    CHECK(error(result.x, vec(std::sqrt(2) - 1, 0)) < 1e-9);
    CHECK(result.multipliers == vec(0, 0));
}

TEST_CASE("constrained: a projection from where g overflows") {
    const Field g = [](const VectorXd& x) { return vec(std::exp(x[0]) - x[1]); };
    CHECK(error(kyfan::project(kyfan::Constrained(plane(), g), vec(1000, -999)), vec(0, 1)) < 1e-8);
}

TEST_CASE("constrained: an observer sees x alone, once for each iteration") {
    const kyfan::Constrained lens(plane(), lens_about(1), Rows(lens_jacobian));
    std::int64_t calls = 0;
    const auto result =
        kyfan::solve(pull_to(vec(3, 3)), lens, kyfan::Options{}, [&](const kyfan::Progress<VectorXd>& now) {
            CHECK(now.x.size() == 2);
            CHECK(now.iteration == calls++);
        });
    CHECK(result.converged());
    CHECK(calls == result.iterations + 1);
}

TEST_CASE("constrained: thousands of sparse constraints, given only F") {
    // Each pair of variables lies in a disc of its own, and is pulled outwards along (3, 4).
    const Index pairs = 3000 / seed_stride;
    const Field g = [&](const VectorXd& x) -> VectorXd {
        return x.reshaped(2, pairs).colwise().squaredNorm().transpose().array() - 25;
    };
    const auto jacobian = [&](const VectorXd& x) {
        Sparse matrix(pairs, 2 * pairs);
        matrix.reserve(Eigen::VectorXi::Ones(2 * pairs));
        for (Index j = 0; j < 2 * pairs; ++j) {
            matrix.insert(j / 2, j) = 2 * x[j];
        }
        return matrix;
    };
    const VectorXd factors = VectorXd::LinSpaced(pairs, 0.5, 9);
    const VectorXd target = (vec(3, 4) * factors.transpose()).reshaped();
    const auto result =
        kyfan::solve(pull_to(target), kyfan::Constrained(kyfan::whole_space<double>(2 * pairs), g, jacobian));
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x, (vec(3, 4) * factors.cwiseMin(1).transpose()).reshaped()) < 1e-8);
    CHECK(error(result.multipliers, (factors.array() - 1).max(0).matrix() / 2) < 1e-8);
    CHECK(result.evaluations < pairs / 2 + 300);
}

TEST_CASE("constrained: constraints that cannot be met are proved so") {
    const Field g = [](const VectorXd& x) {
        return vec((x - vec(2, 0)).squaredNorm() - 1, x[1] - 9, (x + vec(2, 0)).squaredNorm() - 1);
    };
    const kyfan::Constrained apart(plane(), g);
    const auto result = kyfan::solve(pull_to(vec(1, 1)), apart);
    CAPTURE(result);
    CHECK(result.status == Status::infeasible);
    CHECK(error(result.certificate, vec(1, 0, 1)) < 1e-7);
    CHECK(mentions(result.message, "constraints"));
    CHECK(refuses<kyfan::EmptySet>([&] { return kyfan::project(apart, vec(1, 1)); }, "No point"));
    CHECK(kyfan::solve(pull_to(vec(1, 1)), apart, kyfan::Extragradient{}).status == Status::infeasible);

    // Discs that touch have a point in common, though no multipliers.
    const Field touching = [](const VectorXd& x) {
        return vec((x - vec(1, 0)).squaredNorm() - 1, (x + vec(1, 0)).squaredNorm() - 1);
    };
    // The larger g is at least ‖x‖², so a tolerance on it bounds x by its root.
    const auto lone = kyfan::solve(pull_to(vec(1, 1)), kyfan::Constrained(plane(), touching), {.tolerance = 0.01});
    CAPTURE(lone);
    CHECK(lone.converged());
    CHECK(lone.x.norm() <= 0.1);
    CHECK(kyfan::solve(pull_to(vec(1, 1)), kyfan::Constrained(plane(), touching), {.max_iterations = 500}).status !=
          Status::infeasible);
}

TEST_CASE("constrained: a failure counts g among the rows") {
    const kyfan::Constrained disc(plane(), Field([](const VectorXd& x) { return vec(-1, x.squaredNorm() - 1); }));
    const auto result = kyfan::solve(pull_to(vec(3, 0)), disc, vec(3, 1), {.max_iterations = 0});
    CHECK(result.worst_rows == std::vector<Index>{1});
    CHECK(result.worst_variables == std::vector<Index>{1});
    CHECK(mentions(result.message, "variable 1, and at row 1"));
}

TEST_CASE("constrained: a g that is NaN, or whose sizes disagree, is named as the cause") {
    const kyfan::Constrained undefined(plane(),
                                       Field([](const VectorXd& x) { return vec(x[0], std::log(x[1] - 50)); }));
    const auto result = kyfan::solve(pull_to(vec(1, 1)), undefined);
    CHECK(result.status == Status::non_finite);
    CHECK(mentions(result.message, "g returned NaN or infinity for constraint 1"));
    CHECK(refuses<std::runtime_error>([&] { return kyfan::project(undefined, vec(1, 1)); }, "g returned NaN"));

    const kyfan::Constrained turned(plane(), Field([](const VectorXd& x) { return vec(x.sum()); }),
                                    Rows([](const VectorXd& /*x*/) { return MatrixXd::Ones(2, 1); }));
    CHECK(refuses([&] { return kyfan::solve(pull_to(vec(1, 1)), turned); }, "the Jacobian is 2 by 1"));
    const kyfan::Constrained growing(
        plane(), Field([](const VectorXd& x) -> VectorXd { return x.head(x[0] == 0 ? 1 : 2); }));
    CHECK(refuses([&] { return kyfan::solve(pull_to(vec(-1, 1)), growing); }, "g(x) has size 2"));
    CHECK(refuses([&] { return kyfan::solve(pull_to(vec(1, 1)), undefined, vec(1, 2, 3)); }, "x0 has size 3"));
}

TEST_CASE("constrained: planted problems with quadratic and exponential constraints") {
    for (int seed = 0; seed < 60; seed += seed_stride) {
        Random random(seed);
        const int size = random.integer(2, 12);
        const int count = random.integer(1, size - 1);
        const VectorXd solution = random.vector(size);
        const MatrixXd normals = random.matrix(count, size);
        const MatrixXd weights = random.matrix(count, size, 0, 1);
        const VectorXd signs = random.vector(count, -0.5, 1);
        const VectorXd units = VectorXd::NullaryExpr(size, [&] { return random.magnitude(-3, 3); });
        const VectorXd multipliers = signs.cwiseMax(0);
        const MatrixXd matrix = random.monotone(size, size);
        const Field g = [&](const VectorXd& z) -> VectorXd {
            const VectorXd move = z.cwiseQuotient(units) - solution;
            return ((normals * move).array().exp() - 1).matrix() + weights * move.cwiseAbs2() + signs.cwiseMin(0);
        };
        const Rows jacobian = [&](const VectorXd& z) -> MatrixXd {
            const VectorXd move = z.cwiseQuotient(units) - solution;
            return (VectorXd((normals * move).array().exp()).asDiagonal() * normals +
                    2 * weights * move.asDiagonal()) *
                   units.cwiseInverse().asDiagonal();
        };
        const auto f = kyfan::variational(Field([&](const VectorXd& z) -> VectorXd {
            return (matrix * (z.cwiseQuotient(units) - solution) - normals.transpose() * multipliers)
                .cwiseQuotient(units);
        }));
        const auto check = [&](const auto& set) {
            const auto result = kyfan::solve(f, set);
            CAPTURE(seed, result);
            CHECK(result.converged());
            CHECK(error(result.x.cwiseQuotient(units), solution) < 1e-7);
            CHECK(error(result.multipliers, multipliers) < 1e-6);
        };
        check(kyfan::Constrained(kyfan::Box(-2 * units, 2 * units), g, jacobian));
        check(kyfan::Constrained(kyfan::Box(-2 * units, 2 * units), g));
    }
}
