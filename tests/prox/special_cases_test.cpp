#include <support/pairings.hpp>

using namespace test;
using kyfan::ISD;
using kyfan::KLD;
using kyfan::project;

TEST_CASE("mirror: KLD on the simplex keeps an underflowed entry in its logarithm") {
    const Pairing pairing(kyfan::Simplex(3), KLD{});
    const VectorXd third = VectorXd::Constant(3, 1.0 / 3);
    const auto corner = pairing.step(pairing.gradient(third) - vec(-1e4, 0, 1e4));
    CHECK(corner.y == vec(1, 0, 0));
    CHECK(error(pairing.step(corner.image - vec(1e4, 0, -1e4)).y, third) < 1e-11);
}

TEST_CASE("mirror: targets at which the inverse gradient overflows or does not exist") {
    CHECK(kyfan::mirror(kyfan::Box(1, 0.1, 5.0), vec(-1 + 3), ISD{}) == vec(5));
    CHECK(kyfan::mirror(kyfan::Box(1, 0.1, 5.0), vec(1e6), KLD{}) == vec(5));
    CHECK_THROWS_AS(kyfan::mirror(kyfan::orthant(1), vec(2), ISD{}), std::domain_error);
    const kyfan::Polyhedron triangle(MatrixXd::Ones(1, 2), vec(-inf), vec(1));
    const auto check = [&](const auto& phi) {
        for (const double level : {2.0, 1e4, 1e12}) {
            const VectorXd target = vec(level, level);
            CAPTURE(level);
            CHECK(error(kyfan::mirror(triangle, target, phi), vec(0.5, 0.5)) < 1e-12);
            CHECK(error(kyfan::mirror(kyfan::Halfspace(vec(1, 1), 1), target, phi), vec(0.5, 0.5)) < 1e-12);
            CHECK(error(kyfan::mirror(kyfan::Simplex(2), target, phi), vec(0.5, 0.5)) < 1e-12);
            CHECK(error(kyfan::mirror(kyfan::Ball(vec(0, 0), std::sqrt(0.5)), target, phi), vec(0.5, 0.5)) < 1e-12);
            CHECK(error(kyfan::mirror(opaque(triangle), target, phi), vec(0.5, 0.5)) < 1e-9);
        }
    };
    check(KLD{});
    check(ISD{});
    const kyfan::Polyhedron wedge(MatrixXd{{1, -1}}, vec(-inf), vec(1));
    CHECK_THROWS_AS(kyfan::mirror(wedge, vec(1, 1), ISD{}), std::domain_error);
    CHECK_THROWS_AS(kyfan::mirror(kyfan::Halfspace(vec(1, -1), 1), vec(1, 1), ISD{}), std::domain_error);
}

TEST_CASE("mirror: a set that misses the domain is reported") {
    const auto misses = [](const auto& set, const auto& phi) {
        return refuses<kyfan::EmptySet>([&] { return project(set, vec(1, 1), phi); }, "domain");
    };
    const auto check = [&](const auto& phi) {
        CHECK(misses(kyfan::Box(2, -2.0, -1.0), phi));
        CHECK(misses(kyfan::Ball(vec(-3, 0), 1), phi));
        CHECK(misses(kyfan::Halfspace(vec(1, 1), -1), phi));
        CHECK(misses(kyfan::Polyhedron(MatrixXd::Ones(1, 2), vec(-inf), vec(-1)), phi));
        CHECK(misses(opaque(kyfan::Ball(vec(-3, 0), 1)), phi));
    };
    check(KLD{});
    check(ISD{});
    CHECK(misses(kyfan::Box(2, -1.0, 0.0), ISD{}));
    CHECK(project(kyfan::Box(2, -1.0, 0.0), vec(1, 1), KLD{}) == vec(0, 0));
    CHECK(refuses([] { return project(kyfan::Simplex(2), vec(1, -1), KLD{}); }, "x[1] is -1"));
    CHECK_THROWS_AS(project(kyfan::Cut(kyfan::Simplex(2), kyfan::Halfspace(vec(1, 1), 0.5)), vec(1, 1)),
                    kyfan::EmptySet);
}

TEST_CASE("mirror: projections by hand") {
    CHECK(error(project(kyfan::Simplex(3), vec(1, 3, 0), KLD{}), vec(0.25, 0.75, 0)) < 1e-15);
    CHECK(error(project(kyfan::Simplex(2, 5.0 / 6), vec(1, 0.5), ISD{}), vec(0.5, 1.0 / 3)) < 1e-15);
    CHECK(error(project(kyfan::Simplex(2), Eigen::Vector2f(1, 3), KLD{}), vec(0.25, 0.75)) < 1e-7);
    CHECK(error(project(kyfan::Halfspace(vec(1, 0), 0), vec(2, 0), kyfan::GQK(MatrixXd{{2, 1}, {1, 2}})),
                vec(0, 1)) < 1e-15);
    CHECK(error(project(kyfan::SecondOrderCone(3), vec(1, 3, 4)), vec(3, 1.8, 2.4)) < 1e-15);
    CHECK(error(project(kyfan::SecondOrderCone(2, 0.5), vec(0, 5)), vec(2, 1)) < 1e-15);
    CHECK(project(kyfan::SecondOrderCone(3), vec(-6, 3, 4)) == vec(0, 0, 0));
    CHECK(project(kyfan::SecondOrderCone(2, 0), vec(-1, 0)) == vec(0, 0));
    CHECK(error(project(kyfan::NonnegativeBall(3, 1), vec(3, -1, 4)), vec(0.6, 0, 0.8)) < 1e-15);
    CHECK(error(project(kyfan::NonnegativeBall(3, 1, 1), vec(1, -1, 0.5)), vec(0.75, 0, 0.25)) < 1e-15);
    // (2, 1) has the normal (4, 1) on the ball of ℓ3 with radius ∛9.
    CHECK(error(project(kyfan::NonnegativeBall(2, std::cbrt(9.0), 3), vec(6, 2)), vec(2, 1)) < 1e-14);
    const kyfan::Cut corner(kyfan::Box(vec(3, 0), vec(10, 4)), kyfan::Halfspace(vec(-1, -1), -10));
    CHECK(error(project(corner, vec(-49, 50)), vec(6, 4)) < 1e-14);
}

TEST_CASE("mirror: one function for each block of a product") {
    const kyfan::Product set(kyfan::Simplex(2), kyfan::Box(1, -1.0, 1.0), kyfan::Halfspace(vec(1, 0), 0));
    const kyfan::Blockwise phi(set, KLD{}, kyfan::SED{}, kyfan::GQK(MatrixXd{{2, 1}, {1, 2}}));
    const VectorXd x = vec(1, 3, -7, 2, 0);
    CHECK(error(project(set, x, phi), vec(0.25, 0.75, -1, 0, 1)) < 1e-15);
    CHECK(std::abs(phi.value(x) - (3 * std::log(3.0) + 24.5 + 4)) < 1e-14);
    CHECK(std::abs(kyfan::bregman_distance(x, vec(1, 3, -5, 1, 0), phi) - 3) < 1e-14);

    const kyfan::Product pair(std::vector{kyfan::Simplex(2), kyfan::Simplex(2)});
    const kyfan::Blockwise powers(pair, std::vector{kyfan::Lp(2), kyfan::Lp(3)});
    CHECK(error(project(pair, vec(1, 0.5, 1, std::sqrt(0.5)), powers), vec(0.75, 0.25, 0.75, 0.25)) < 1e-14);
}

TEST_CASE("mirror: a weight of two counts as two equal coordinates") {
    const kyfan::WeightedSpace space(vec(2, 1));
    const auto check = [&](const auto& phi) {
        const auto agrees = [&](const auto& weighted, const auto& doubled) {
            return error(project(weighted, vec(3, 0.5), phi, space),
                         project(doubled, vec(3, 3, 0.5), phi).tail(2)) < 1e-12;
        };
        CHECK(agrees(kyfan::Simplex(2), kyfan::Simplex(3)));
        CHECK(agrees(kyfan::Ball(vec(0, 1), 1), kyfan::Ball(vec(0, 0, 1), 1)));
        CHECK(agrees(kyfan::Halfspace(vec(1, -1), 1), kyfan::Halfspace(vec(1, 1, -1), 1)));
        const kyfan::Polyhedron line(MatrixXd{{2, 3}}, vec(1), vec(1));
        CHECK(agrees(line, kyfan::Polyhedron(MatrixXd{{1, 1, 3}}, vec(1), vec(1))));
        CHECK(error(project(opaque(line), vec(3, 0.5), phi, space), project(line, vec(3, 0.5), phi, space)) <
              1e-10);
    };
    check(kyfan::SED{});
    check(ISD{});
    const kyfan::Ball disc(vec(0, 1), 1);
    CHECK(error(project(disc, vec(3, 0.5), kyfan::GQK(MatrixXd{{5, 0}, {0, 1}}), space),
                project(disc, vec(3, 0.5), kyfan::GQK(vec(5, 1).asDiagonal()), space)) < 1e-12);
}

TEST_CASE("mirror: a user's entropy and a user's closed form") {
    CHECK(error(project(kyfan::Simplex(3), vec(1, 3, 4), OpaqueFunction<KLD>{}), vec(0.125, 0.375, 0.5)) < 1e-12);
    struct Corner : OpaqueSet {
        int* calls;
        void mirror(const KLD& /*phi*/, const VectorXd& target, VectorXd& y) const {
            ++*calls;
            y = (target.array() - 1).min(0).exp();
        }
    };
    int calls = 0;
    CHECK(error(project(Corner{opaque(kyfan::Box(2, 0.0, 1.0)), &calls}, vec(0.5, 3), KLD{}), vec(0.5, 1)) < 1e-15);
    CHECK(calls == 1);
}
