#include <support/pairings.hpp>

using namespace test;

namespace {

MatrixXd positive_definite(Sets& sets) {
    return sets.random.monotone(sets.n, sets.n / 2, 0) + 0.2 * MatrixXd::Identity(sets.n, sets.n);
}

}  // namespace

TEST_CASE("pairings: a dense GQK on every set") {
    check_on_every_set([](Sets& sets) { return kyfan::GQK(positive_definite(sets)); }, false);
}

TEST_CASE("pairings: a sparse GQK on every set") {
    check_on_every_set([](Sets& sets) { return kyfan::GQK(positive_definite(sets).sparseView()); }, false);
}

TEST_CASE("pairings: a user's function on every set") {
    check_on_every_set([](Sets& sets) { return OpaqueFunction<kyfan::GQK<>>{kyfan::GQK(positive_definite(sets))}; },
                       false);
}
