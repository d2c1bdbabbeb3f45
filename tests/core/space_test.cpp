#include <kyfan/core/space.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("space: norms survive squares that overflow or underflow") {
    const kyfan::EuclideanSpace space;
    for (const double unit : {1e-200, 1.0, 1e200}) {
        CHECK(std::abs(space.norm(unit * vec(3, -4)) / unit - 5) < 1e-14);
    }
    CHECK(space.norm(VectorXd()) == 0);
    CHECK(space.max_norm(VectorXd()) == 0);
}

TEST_CASE("space: weights enter sums but not the maximum norm") {
    const kyfan::WeightedSpace space(vec(2, 0.5));
    CHECK(space.dot(vec(1, 2), vec(3, 4)) == 10);
    CHECK(space.max_norm(vec(1, -2)) == 2);
    CHECK(space.segment(1, 1).sum(vec(8)) == 4);
    CHECK(refuses([] { return kyfan::WeightedSpace(vec(1, 0)); }, "weights[1] is 0"));
}

TEST_CASE("space: NaN and infinity are seen wherever they stand") {
    for (Index i = 0; i < 9; ++i) {
        for (const double bad : {not_a_number, inf, -inf}) {
            VectorXd x = VectorXd::Constant(9, 1e308);
            CHECK(kyfan::EuclideanSpace().all_finite(x));
            x[i] = bad;
            CHECK_FALSE(kyfan::EuclideanSpace().all_finite(x));
        }
    }
}
