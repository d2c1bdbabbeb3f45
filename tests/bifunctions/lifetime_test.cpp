// These count most under AddressSanitizer, which sees a dangling temporary or a leak.

#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("lifetime: temporaries given to a bifunction or a set outlive the statement") {
    const auto make = [] {
        const MatrixXd half{{1, 0.5}, {-0.5, 1}};
        const VectorXd offset = vec(4, 3);
        return kyfan::Solver(kyfan::affine(half + half, -offset), kyfan::Box(-offset, 2 * offset), 0 * offset);
    };
    auto original = std::make_unique<decltype(make())>(make());
    original->step();
    auto copy = *original;
    original.reset();
    CHECK(error(copy.run().x, vec(1, 2)) < 1e-8);
}

TEST_CASE("lifetime: an expression returned by F is safe and an exception from F arrives unchanged") {
    struct Mine {
        int code;
    };
    const MatrixXd matrix{{2, 1}, {-1, 2}};
    const VectorXd offset = vec(-4, -3);
    int calls_left = 1'000'000;
    const auto f = kyfan::variational([&](const VectorXd& x) {
        if (--calls_left < 0) {
            throw Mine{7};
        }
        return matrix * x + offset;
    });
    const auto result = kyfan::solve(f, kyfan::orthant(2));
    CHECK(error(result.x, vec(1, 2)) < 1e-8);
    for (int allowed = 0; allowed < result.evaluations; ++allowed) {
        calls_left = allowed;
        CHECK_THROWS_AS(kyfan::solve(f, kyfan::orthant(2)), Mine);
    }
}
