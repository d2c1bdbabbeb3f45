#include <support/methods.hpp>

using namespace kyfan;
using namespace test;

TEST_CASE("defaults: the extragradient family") {
    check_defaults(runner(Extragradient{}));
    check_defaults(runner(SubgradientExtragradient{}));
    check_defaults(runner(presets::hieu()));
    check_defaults(runner(presets::wairojjana()));
    check_defaults(runner(presets::enhanced()));
}

TEST_CASE("defaults: the Popov methods") {
    check_defaults(runner(InertialPopov{}));
    check_defaults(runner(ProximalPopov{}));
}

TEST_CASE("defaults: the line searches") {
    check_defaults(runner(ArmijoVip{}), {.constant_field = false});
    check_defaults(runner(MannHybrid(identity)), {.constant_field = false});
    check_defaults(runner(Iusem{}), {.boundary = false, .constant_field = false});
}

TEST_CASE("defaults: the gradient and proximal methods") {
    check_defaults(runner(ProjectedGradient{}), {.rotation = false});
    check_defaults(runner(TakahashiToyoda(identity)), {.rotation = false});
    check_defaults(runner(ProximalPoint{}));
    const Market market;
    check_solves(runner(InertialSubgradient{})(market.field(), {5, -5, 5}, VectorXd::Ones(5), {}), market.solution);
}
