#include <support/pairings.hpp>

using namespace test;

TEST_CASE("pairings: KLD on every set") {
    check_on_every_set([](Sets&) { return kyfan::KLD{}; }, true);
}

TEST_CASE("pairings: ISD on every set") {
    check_on_every_set([](Sets&) { return kyfan::ISD{}; }, true);
}

TEST_CASE("pairings: shifted KLD on every set") {
    check_on_every_set(
        [](Sets& sets) { return kyfan::Shifted(kyfan::KLD{}, sets.scale * sets.random.vector(sets.n, -1, 0)); },
        true);
}

TEST_CASE("pairings: shifted ISD on every set") {
    check_on_every_set([](Sets& sets) { return kyfan::Shifted(kyfan::ISD{}, -sets.scale); }, true);
}
