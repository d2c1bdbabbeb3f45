#include <support/methods.hpp>

using namespace kyfan;
using namespace test;

namespace {

/// The methods that take any φ, on a problem whose solution has two entries at a bound.
void check_any_function(const auto& phi) {
    const Market market;
    const VectorXd solution = vec(0.05, 1.85 / 5.2, 0.17, 0.05, 0.2);
    for (const Runner& run :
         {runner(BregmanExtragradient(phi)), runner(InertialPopov(phi)), runner(MannHybrid(identity, phi))}) {
        check_solves(run(market.field(), {5, 0.05, 0.45}, VectorXd::Zero(5), {}), solution);
    }
}

}  // namespace

TEST_CASE("geometries: the methods work with their defaults under KLD and ISD") {
    check_any_function(KLD{});
    check_any_function(ISD{});
}

TEST_CASE("geometries: the methods work with their defaults under GQK and lp") {
    check_any_function(GQK(Random(1).monotone(5, 5, 0) + MatrixXd::Identity(5, 5)));
    check_any_function(Lp(3));
}

TEST_CASE("geometries: a solution beyond the domain is reported and a shift finds it") {
    const Field field = entrywise([](double x) { return x + 1; });
    for (const Runner& run :
         {runner(BregmanExtragradient(KLD{})), runner(BregmanExtragradient(ISD{})), runner(InertialPopov(KLD{}))}) {
        for (const Options& options : {Options{}, Options{.max_iterations = 50}}) {
            const Solved result = run(field, {1, -5, 5}, vec(1), options);
            CAPTURE(result);
            CHECK(result.status == Status::outside_domain);
            CHECK(result.message.find("Shifted") != std::string_view::npos);
        }
        CHECK(run(field, {1, -5, -2}, vec(1), {}).status == Status::outside_domain);
    }
    check_solves(runner(BregmanExtragradient(Shifted(KLD{}, -5)))(field, {1, -5, 5}, vec(1), {}), vec(-1));
    check_solves(runner(BregmanExtragradient(KLD{}))(field, {1, 0, 5}, vec(1), {}), vec(0));
}

TEST_CASE("geometries: a start on the edge is moved inside and a step that does not exist is shortened") {
    const Field field = entrywise([](double x) { return x - 3; });
    check_solves(runner(BregmanExtragradient(KLD{}))(field, orthant(1), vec(-7), {}), vec(3));
    check_solves(runner(BregmanExtragradient(ISD{}, NonmonotoneStep{100}))(field, orthant(1), vec(1), {}), vec(3));
}
