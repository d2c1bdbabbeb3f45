#include <support/pairings.hpp>

using namespace test;
using kyfan::bregman_distance;

static_assert(kyfan::BregmanFunction<kyfan::SED> && kyfan::BregmanFunction<kyfan::KLD> &&
              kyfan::BregmanFunction<kyfan::ISD> && kyfan::BregmanFunction<kyfan::GQK<>> &&
              !kyfan::BregmanFunction<kyfan::Box<>>);

TEST_CASE("bregman: the distance and the gradient follow from the value") {
    const VectorXd x = vec(0.5, 2.3);
    const VectorXd y = vec(1.5, 2);
    const auto check = [&](const auto& phi, double value_at_x) {
        CHECK(std::abs(phi.value(x) - value_at_x) < 1e-14);
        VectorXd gradient;
        phi.gradient(y, gradient);
        CHECK(std::abs(bregman_distance(x, y, phi) - (phi.value(x) - phi.value(y) - gradient.dot(x - y))) < 1e-14);
        const VectorXd move = 1e-5 * vec(1, -2);
        CHECK(std::abs(phi.value(VectorXd(y + move)) - phi.value(VectorXd(y - move)) - 2 * gradient.dot(move)) <
              1e-13);
    };
    check(kyfan::SED{}, 2.77);
    check(kyfan::KLD{}, 0.5 * std::log(0.5) + 2.3 * std::log(2.3));
    check(kyfan::ISD{}, -std::log(1.15));
    check(kyfan::Lp(3), (0.125 + 12.167) / 3);
    check(kyfan::GQK(MatrixXd{{2, 1}, {1, 2}}), 6.69);
    check(kyfan::GQK(vec(8, 2).asDiagonal()), 6.29);
    check(kyfan::Shifted(kyfan::ISD{}, vec(-1.5, 0.3)), -std::log(4.0));
    CHECK(bregman_distance(vec(0), vec(2), kyfan::KLD{}) == 2);
}

TEST_CASE("bregman: distances keep their digits when the points nearly coincide") {
    // Taylor: D(y + h, y) = φ″h²/2 + φ‴h³/6, to a relative error of order h².
    for (const int exponent : {-25, -35, -50}) {
        const double h = std::ldexp(1.0, exponent);
        const auto check = [&](const auto& phi, double second, double third, double tolerance = 1e-14) {
            CAPTURE(exponent, second);
            CHECK(
                std::abs(bregman_distance(vec(2 + h), vec(2), phi) / (second * h * h / 2 + third * h * h * h / 6) -
                         1) < tolerance);
        };
        check(kyfan::KLD{}, 0.5, -0.25);
        check(kyfan::ISD{}, 0.25, -0.25);
        check(kyfan::Lp(3), 4, 2);
        check(kyfan::Shifted(kyfan::KLD{}, 1), 1, -1);
        check(kyfan::GQK(MatrixXd{{7}}), 7, 0);
        check(OpaqueFunction<kyfan::KLD>{}, 0.5, -0.25, 1e-14 / h);  // as good as a difference of gradients
    }
}

TEST_CASE("bregman: bad parameters are refused by name") {
    const MatrixXd indefinite{{1, 2}, {2, 1}};
    CHECK(refuses([&] { return kyfan::GQK(indefinite); }, "positive definite"));
    CHECK(refuses([&] { return kyfan::GQK(indefinite.sparseView()); }, "positive definite"));
    CHECK(refuses([] { return kyfan::GQK(vec(1, 0).asDiagonal()); }, "A(1, 1) is 0"));
    CHECK(refuses([] { return kyfan::GQK(MatrixXd{{2, 1}, {0, 2}}); }, "symmetric"));
    CHECK(refuses([] { return kyfan::GQK(MatrixXd::Ones(1, 2)); }, "square"));
    CHECK(refuses([] { return kyfan::Lp(1); }, "p is 1"));
    CHECK(refuses([] { return kyfan::Shifted(kyfan::KLD{}, vec(-inf)); }, "lower[0] is -inf"));
    CHECK(refuses([] { return bregman_distance(vec(1, 1), vec(1, 1), kyfan::Shifted(kyfan::KLD{}, vec(0))); },
                  "lower has size 1"));
    CHECK(refuses([] { return bregman_distance(vec(0), vec(1), kyfan::ISD{}); }, "x[0] is 0"));
}
