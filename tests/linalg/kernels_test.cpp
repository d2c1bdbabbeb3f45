#include <kyfan/linalg/box_quadratic.hpp>
#include <kyfan/linalg/dense_kernels.hpp>
#include <kyfan/linalg/product.hpp>
#include <kyfan/linalg/root.hpp>
#include <support/helpers.hpp>

using namespace test;
namespace detail = kyfan::detail;

TEST_CASE("linalg: the product that skips zeros is the product") {
    Random random(1);
    for (Index n = 0; n < 40; ++n) {
        const MatrixXd matrix = random.matrix(n, n);
        const VectorXd x = random.vector(n).cwiseMax(0);
        VectorXd sum = VectorXd::Ones(n);
        detail::add_product(matrix, x, sum);
        CHECK(error(sum, matrix * x + VectorXd::Ones(n)) < 1e-13);
    }
}

TEST_CASE("linalg: the kernels of the factorisations agree with Eigen at every ragged size") {
    Random random(4);
    for (Index rows = 0; rows <= 70; ++rows) {
        const Index depth = rows % 7;
        const MatrixXd given = random.matrix(80, 12);  // A is in the first columns, and x under y in the last four
        const MatrixXd expected =
            given.block(0, 8, rows, 4) - given.topLeftCorner(rows, depth) * given.block(72, 8, depth, 4);
        MatrixXd together = given;
        MatrixXd singly = given;
        kyfan::detail::subtract_columns_fourfold(&together(0, 8), rows, given.data(), 80, &given(72, 8), depth);
        for (Index j = 8; j < 12; ++j) {
            kyfan::detail::subtract_columns(&singly(0, j), rows, given.data(), 80, &given(72, j), depth);
        }
        CAPTURE(rows);
        CHECK((together.block(0, 8, rows, 4) - expected).norm() < 1e-13);
        CHECK((together - singly).norm() < 1e-13);
        CHECK(together.bottomRows(80 - rows) == given.bottomRows(80 - rows));
        const auto dots = kyfan::detail::dots(std::array{&given(0, 1), &given(0, 2)}, given.data(), 3, 3 + rows);
        CHECK(
            (Eigen::Vector2d(dots.data()) - given.block(3, 1, rows, 2).transpose() * given.col(0).segment(3, rows))
                .norm() < 1e-13);
    }
}

TEST_CASE("linalg: scalar roots are found at any magnitude in few calls") {
    for (const double root : {1e-250, 1e-9, 0.3, 7.0, 1e40, 1e280}) {
        const std::vector<std::function<double(double)>> shapes{
            [](double t) { return 1 - t; }, [](double t) { return 1 - t * t * t; },
            [](double t) { return std::exp(-5 * t) - std::exp(-5.0); },
            [](double t) { return t < 0.5 ? inf : std::max(1 - t, -0.01); }};
        for (const auto& shape : shapes) {
            int calls = 0;
            double last = 0;
            const auto excess = [&](double point) {
                ++calls;
                last = point;
                return shape(point / root);
            };
            const double found = detail::decreasing_root(excess, shape(0), 1.0);
            CAPTURE(root, calls);
            CHECK(std::abs(found / root - 1) < 1e-14);
            CHECK(found == last);
            CHECK(calls < 80);
        }
    }
    CHECK(detail::decreasing_root([](double) { return 1.0; }, 1.0, 1.0) == inf);
    CHECK(detail::decreasing_root([](double) { return 1.0; }, 1.0, 1.0, 50.0) == 50);
}

TEMPLATE_TEST_CASE("linalg: a root search ends where rounding makes the function jump at zero", "", float, double) {
    for (int exponent = -30; exponent <= 30; ++exponent) {
        int calls = 0;
        const auto jump = [&](TestType point) {
            REQUIRE(++calls < 100);
            return TestType(point > 0 ? -1 : 1);
        };
        const TestType guess = std::pow(TestType(10), static_cast<TestType>(exponent));
        CHECK(detail::decreasing_root(jump, jump(0), guess) <= detail::tiniest<TestType>);
    }
}

TEST_CASE("linalg: a box quadratic reaches its planted minimum") {
    for (int seed = 0; seed < 100; ++seed) {
        Random random(seed);
        const Index n = random.integer(1, 30);
        const MatrixXd hessian = random.monotone(n, n / 2 + 1, 0) + 1e-3 * MatrixXd::Identity(n, n);
        const VectorXd beyond = random.vector(n, -2, 2);
        const VectorXd planted = beyond.cwiseMax(-1).cwiseMin(1);
        const VectorXd pull = hessian * planted + (beyond - planted);
        const VectorXd ones = VectorXd::Ones(n);
        VectorXd dense = VectorXd::Zero(n);
        VectorXd sparse = ones;
        REQUIRE(detail::BoxQuadratic<double, false>().minimise(hessian, pull, -ones, ones, dense));
        REQUIRE(
            detail::BoxQuadratic<double, true>().minimise(Sparse(hessian.sparseView()), pull, -ones, ones, sparse));
        CHECK(error(dense, planted) < 1e-10);
        CHECK(error(sparse, planted) < 1e-10);
    }
}
