// A beam above a floor, on meshes so fine that the condition number is 1e11 and more.

#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

/// The fourth derivative on (0, 1), with ends that rest on supports.
struct Beam {
    Eigen::ArrayXd places;
    Sparse identity, stiffness;

    explicit Beam(Index points)
        : places(Eigen::ArrayXd::LinSpaced(points + 2, 0, 1).segment(1, points)), identity(points, points) {
        identity.setIdentity();
        Sparse bending = 2 * identity;
        bending.reserve(Eigen::VectorXi::Constant(points, 2));
        for (Index i = 1; i < points; ++i) {
            bending.insert(i, i - 1) = -1;
            bending.insert(i - 1, i) = -1;
        }
        stiffness = std::pow(points + 1, 4) * (bending * bending);
    }
};

}  // namespace

TEST_CASE("stiff: a loaded beam sags to the floor, with F given as if it were nonlinear") {
    // It lies flat from where its slope and its bending both vanish.
    constexpr double load = 200;
    constexpr double depth = 0.1;
    const double span = std::pow(24 * depth / load, 0.25);
    for (const Index n : {1200, 2500}) {
        const Beam beam(n);
        const auto f = kyfan::variational(
            Field([&](const VectorXd& u) -> VectorXd { return (beam.stiffness * u).array() + load; }),
            [&](const VectorXd& /*u*/) { return beam.stiffness; });
        const auto result = kyfan::solve(f, kyfan::Box(VectorXd::Constant(n, -depth), VectorXd::Constant(n, inf)),
                                         {.max_iterations = 100});
        const Eigen::ArrayXd s = beam.places.min(1 - beam.places).min(span) / span;
        CAPTURE(n, result);
        CHECK(result.converged());
        const VectorXd sag = -depth * (s.pow(4) - 2 * s.cube() + 2 * s);
        CHECK(error(result.x, sag) < 1e-6);  // the mesh width squared
    }
}

TEST_CASE("stiff: a beam that is lifted in places goes far beyond the start of the interior point") {
    constexpr Index n = 800;
    const Beam beam(n);
    const VectorXd load = 2 - 10 * (9 * beam.places).sin();
    const kyfan::Polyhedron above(beam.identity, VectorXd::Zero(n), VectorXd::Constant(n, inf));
    const auto result = kyfan::solve(kyfan::affine(beam.stiffness, load), above, {.max_iterations = 100});
    const VectorXd support = beam.stiffness * result.x + load;
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(result.x.minCoeff() >= 0);
    CHECK(support.minCoeff() > -1e-4);
    CHECK((result.x.array() > 0).select(support, 0).maxCoeff() < 1e-4);
}
