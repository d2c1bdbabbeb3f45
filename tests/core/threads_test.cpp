#include <kyfan/linalg/product.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("shares: they cover every index once whatever their number") {
    for (const int shares : {1, 3, 7}) {
        Eigen::VectorXi visits = Eigen::VectorXi::Zero(5);
        kyfan::detail::for_each_share(5, shares,
                                      [&](const kyfan::detail::Share& share) { share.of(visits).array() += 1; });
        CHECK(visits == Eigen::VectorXi::Ones(5));
    }
}

TEST_CASE("shares: the product by columns is the product for a band and for scattered entries") {
    Random random(1);
    MatrixXd dense = random.matrix(40, 33);
    for (const double kept : {0.3, 0.0}) {
        dense = MatrixXd::NullaryExpr(40, 33, [&](Index i, Index j) {
                    return std::abs(i - j) < 3 || random.real(0, 1) < kept ? dense(i, j) : 0;
                }).eval();
        const VectorXd x = random.vector(33);
        VectorXd out = VectorXd::Ones(40);
        kyfan::detail::add_scattered_product(Sparse(dense.sparseView()), x, out, 3);
        CHECK(error(out, dense * x + VectorXd::Ones(40)) < 1e-13);
    }
}
