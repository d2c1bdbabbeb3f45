#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

using Cones = std::vector<kyfan::SecondOrderCone<double>>;
using Balls = std::vector<kyfan::Ball<double>>;

/// Cones, balls and a simplex, each in a unit of its own, with a point on some face of each and a normal there.
struct PlantedCones {
    Cones cones;
    Balls balls;
    VectorXd point, normal, units;

    explicit PlantedCones(Random& random) {
        for (int count = random.integer(1, 6); count > 0; --count) {
            add_cone(random);
        }
        for (int count = random.integer(0, 3); count > 0; --count) {
            add_ball(random);
        }
        append(vec(0.25, 0.75, 0), vec(1, 1, 2), 1);
    }

    [[nodiscard]] auto set() const {
        return kyfan::Product(kyfan::Product{cones}, kyfan::Product{balls}, kyfan::Simplex(3));
    }

private:
    void append(const VectorXd& x, const VectorXd& field, double unit) {
        point = (VectorXd(point.size() + x.size()) << point, x).finished();
        normal = (VectorXd(point.size()) << normal, field).finished();
        units = (VectorXd(point.size()) << units, VectorXd::Constant(x.size(), unit)).finished();
    }

    void add_cone(Random& random) {
        const int size = random.integer(2, 6);
        const double slope = random.one_in(8) ? 0 : std::pow(10, random.real(-2, 1));
        const VectorXd outward = random.vector(size - 1).normalized();
        const auto along = [&](double height, double reach) {
            return (VectorXd(size) << height, reach * outward).finished();
        };
        const std::array points{along(1, slope / 2), along(1, slope), along(0, 0)};
        const std::array normals{along(0, 0), along(slope, -1), along(slope + 1, 0.5)};
        const auto face = static_cast<std::size_t>(random.integer(0, 2));
        cones.emplace_back(size, slope);
        append(points.at(face), normals.at(face), random.magnitude(-6, 6));
    }

    void add_ball(Random& random) {
        const VectorXd center = random.vector(random.integer(1, 6));
        const VectorXd outward = random.vector(center.size()).normalized();
        const double radius = random.one_in(8) ? 0 : std::pow(10, random.real(-2, 1));
        const double unit = random.magnitude(-6, 6);
        const bool is_inside = random.one_in(3);
        balls.emplace_back(unit * center, unit * radius);
        append(center + (is_inside ? 0.5 : 1) * radius * outward, (is_inside ? 0 : -1) * outward, unit);
    }
};

Sparse second_differences(Index size) {
    Sparse matrix(size, size);
    matrix.reserve(Eigen::VectorXi::Constant(size, 3));
    for (Index j = 0; j < size; ++j) {
        for (Index i = std::max<Index>(j - 1, 0); i < std::min(j + 2, size); ++i) {
            matrix.insert(i, j) = i == j ? 2 : -1;
        }
    }
    return matrix;
}

}  // namespace

TEST_CASE("cones: planted problems, singular and skew, with a unit for each block") {
    for (int seed = 0; seed < 120; seed += seed_stride) {
        Random random(seed);
        const PlantedCones planted(random);
        const Index size = planted.point.size();
        const MatrixXd matrix = random.monotone(size, random.one_in(2) ? size : size / 3, random.integer(0, 1));
        const VectorXd offset = planted.normal - matrix * planted.point;
        const auto per_unit = planted.units.cwiseInverse().eval();
        const Sparse scaled = MatrixXd(per_unit.asDiagonal() * matrix * per_unit.asDiagonal()).sparseView();
        const auto set = planted.set();
        const auto result = kyfan::solve(kyfan::affine(scaled, VectorXd(offset.cwiseProduct(per_unit))), set);
        const VectorXd field = matrix * result.x.cwiseProduct(per_unit) + offset;
        const VectorXd nearest = kyfan::project(set, VectorXd(result.x - field.cwiseProduct(planted.units)));
        CAPTURE(seed, result);
        CHECK(result.converged());
        CHECK((result.x - nearest).cwiseProduct(per_unit).norm() < 1e-8);
        CHECK(result.iterations < 200);
    }
}

TEST_CASE("cones: one large ball or cone leaves the system sparse") {
    // The condition number is near 1e8, far beyond first-order steps.
    const Index size = 20'000 / seed_stride;
    const Sparse matrix = second_differences(size);
    const VectorXd wave = VectorXd::LinSpaced(size, 0, 3).array().sin().matrix().normalized();
    const double multiplier = 1e-7;
    const auto in_ball = kyfan::solve(kyfan::affine(matrix, VectorXd(-multiplier * wave - matrix * wave)),
                                      kyfan::Ball(VectorXd::Zero(size), 1));
    CHECK(in_ball.converged());
    CHECK(error(in_ball.x, wave) < 1e-8);
    CHECK(in_ball.iterations < 100);

    const VectorXd axis = VectorXd::Unit(size, 0);
    const VectorXd field = multiplier * (2 * axis - wave);
    const VectorXd solution = axis / 2 + wave;
    const auto in_cone =
        kyfan::solve(kyfan::affine(matrix, VectorXd(field - matrix * solution)), kyfan::SecondOrderCone(size, 2));
    CHECK(in_cone.converged());
    CHECK(error(in_cone.x, solution) < 1e-8);
    CHECK(in_cone.iterations < 100);
}

TEST_CASE("cones: a stiff nonlinear problem on a cut cone") {
    // At (5, 3, 4) the normal of the cone is (−5, 3, 4), and that of the cut is (1, 0, 0).
    const Field field = [](const VectorXd& x) -> VectorXd {
        return (vec(1e-3, 1, 1e5).array() * (x - vec(5, 3, 4)).array().sinh()).matrix() - vec(-5, 3, 4) -
               vec(7, 0, 0);
    };
    const kyfan::Cut set(kyfan::SecondOrderCone(3), kyfan::Halfspace(vec(1, 0, 0), 5));
    const auto result = kyfan::solve(kyfan::variational(field), set);
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(result.x, vec(5, 3, 4)) < 1e-8);
    CHECK(result.iterations < 100);
}

TEST_CASE("cones: a cost that falls for ever along the cone has no solution") {
    for (const double lift : {0.5, 1 - 1e-6}) {
        const Sparse zero(3, 3);
        const auto result = kyfan::solve(kyfan::affine(zero, vec(lift, -1, 0)), kyfan::SecondOrderCone(3),
                                         {.max_iterations = 2000});
        CHECK_FALSE(result.converged());
    }
}

TEST_CASE("cones: the residual keeps a force that is far smaller than the point") {
    const kyfan::detail::Cone<double> cone{0, 3, 1};
    CHECK(std::abs(cone.residual(vec(1e12, 1e12, 0), vec(0, -1, 0), 1) - std::sqrt(0.5)) < 1e-12);
    CHECK(std::abs(cone.residual(vec(1, 1, 0), vec(1e-10, -1e-10, 1e-20), 1) / 1e-20 - 1) < 1e-3);
    CHECK(cone.residual(vec(1, 1, 0), vec(3, -3, 0), 1) == 0);
    CHECK(std::abs(cone.residual(vec(0, 0, 0), vec(0, -2, 0), 1) - std::sqrt(2)) < 1e-14);
}
