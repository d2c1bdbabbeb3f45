#include <support/pairings.hpp>

using namespace test;

TEST_CASE("pairings: SED on every set") {
    check_on_every_set([](Sets&) { return kyfan::SED{}; }, false);
}

TEST_CASE("pairings: lp on every set") {
    for (const double p : {1.5, 3.0}) {
        CAPTURE(p);
        check_on_every_set([p](Sets&) { return kyfan::Lp(p); }, false);
    }
}

TEST_CASE("pairings: a diagonal GQK on every set") {
    check_on_every_set([](Sets& sets) { return kyfan::GQK(sets.random.vector(sets.n, 0.1, 10).asDiagonal()); },
                       false);
}
