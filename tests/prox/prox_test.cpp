#include <support/classics.hpp>
#include <support/pairings.hpp>

using namespace test;

namespace {

/// Plants y as the prox: it is so exactly if ∇φ(from) = ∇φ(y) + step·(∂₂f(x,y) + a subgradient of g) + a normal.
template <class Phi, class Set>
void check_planted_prox(const Phi& phi, const Set& set, const VectorXd& y, const VectorXd& normal,
                        double l1_weight) {
    for (int seed = 0; seed < 12; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const MatrixXd p = random.matrix(4, 4);
        const MatrixXd q = random.monotone(4, 3);
        const VectorXd x = random.vector(4, 0.1, 1);
        const VectorXd from = random.vector(4, 0.1, 1);
        const double step = std::pow(10.0, seed % 6 - 3);
        VectorXd y_image;
        VectorXd from_image;
        phi.gradient(y, y_image);
        phi.gradient(from, from_image);
        const VectorXd subgradient = l1_weight * (y.array() == 0).select(0.3, y.array().sign());
        const VectorXd offset =
            (from_image - y_image - normal) / step - (p * x + q * y + q.transpose() * (y - x) + subgradient);
        const auto f = kyfan::quadratic(p, q, offset);
        CHECK(error(kyfan::prox(kyfan::mixed(f, kyfan::L1Norm(l1_weight)), set, step, x, from, phi), y) < 1e-9);
    }
}

}  // namespace

TEST_CASE("prox: a planted answer for a quadratic bifunction in every geometry") {
    const auto check = [](const auto& phi) {
        for (const double l1_weight : {0.0, 0.7}) {
            check_planted_prox(phi, kyfan::Box(4, 0.1, 1.0), vec(0.1, 0.4, 0.5, 1), vec(-1, 0, 0, 2), l1_weight);
        }
    };
    check(kyfan::SED{});
    check(kyfan::KLD{});
    check(kyfan::ISD{});
    check(kyfan::Lp(3));
    check(kyfan::GQK(Random(1).monotone(4, 4, 0) + MatrixXd::Identity(4, 4)));
}

TEST_CASE("prox: a planted answer at a kink of the penalty") {
    const VectorXd y = vec(0, -0.6, 0, 0.8);
    check_planted_prox(kyfan::SED{}, kyfan::Box(4, -1.0, 0.8), y, vec(0, 0, 0, 1), 0.7);
    check_planted_prox(kyfan::Shifted(kyfan::KLD{}, -1), kyfan::Box(4, -1.0, 0.8), y, vec(0, 0, 0, 1), 0.7);
    check_planted_prox(kyfan::SED{}, kyfan::Ball(VectorXd::Zero(4), 1), y, 2 * y, 0.7);
    check_planted_prox(kyfan::Shifted(kyfan::KLD{}, -1), kyfan::Ball(VectorXd::Zero(4), 1), y, 2 * y, 0.7);
}

TEST_CASE("prox: the curvature of f can make an ISD step exist") {
    // y²/2 − 3y − log y + y is least where y² − 2y − 1 = 0.
    const auto f = kyfan::quadratic(MatrixXd{{0.5}}, MatrixXd{{0.5}}, vec(-3));
    CHECK(error(kyfan::prox(f, kyfan::Box(1, 0.0, inf), 1, vec(1), vec(1), kyfan::ISD{}), vec(1 + std::sqrt(2.0))) <
          1e-10);
    CHECK_THROWS_AS(
        kyfan::prox(kyfan::affine(MatrixXd{{0}}, vec(-3)), kyfan::orthant(1), 1, vec(1), vec(1), kyfan::ISD{}),
        std::domain_error);
}
