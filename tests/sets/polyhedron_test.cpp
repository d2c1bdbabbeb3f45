#include <kyfan/io/matrix_file.hpp>
#include <kyfan/prox/project.hpp>
#include <kyfan/sets/polyhedron.hpp>
#include <support/data.hpp>
#include <support/random_polyhedron.hpp>

using namespace test;
using kyfan::Polyhedron;
using kyfan::project;

namespace {

/// The conditions of Karush, Kuhn and Tucker prove that a point is the projection.
void check_projection(auto& projector, const RandomRows& data, const VectorXd& target) {
    VectorXd nearest(target.size());
    VectorXd multipliers;
    VectorXd normal(target.size());
    projector.project(target, nearest);
    projector.multipliers(multipliers);
    projector.normal(target, nearest, normal);
    const double size = target.norm() + nearest.norm();
    CHECK(error(target - nearest, data.rows.transpose() * multipliers) <= 1e-10 * size);
    CHECK(error(target - nearest, normal) <= 1e-10 * size);
    CHECK(data.violation(nearest, multipliers) <= 1e-11 * nearest.norm() + 1e-25 * size);
}

}  // namespace

TEST_CASE("polyhedron: cold and warm projections meet the optimality conditions") {
    for (int seed = 0; seed < 600; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Index n = random.integer(1, 20);
        const double scale = random.magnitude(-12, 12);
        const RandomRows data(random, scale * random.vector(n), 40);
        const auto exercise = [&](const auto& rows) {
            auto projector =
                Polyhedron(rows, data.lower, data.upper).template projector<VectorXd>(kyfan::EuclideanSpace{});
            const double distance = scale * random.magnitude(-1, 4);
            const VectorXd target = distance * random.vector(n);
            check_projection(projector, data, target);
            check_projection(projector, data, target + distance / 10 * random.vector(n));
            check_projection(projector, data, 1e-6 * target);
        };
        seed % 2 == 0 ? exercise(data.rows) : exercise(Sparse(data.rows.sparseView()));
    }
}

TEST_CASE("polyhedron: a row that contradicts a combination of others makes it empty") {
    for (int seed = 0; seed < 300; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Index n = random.integer(1, 20);
        const double scale = random.magnitude(-12, 12);
        RandomRows data(random, scale * random.vector(n), 40);
        const Index last = data.rows.rows();
        data.rows.conservativeResizeLike(MatrixXd::Zero(last + 1, n));
        data.lower.conservativeResizeLike(VectorXd::Constant(last + 1, scale * random.magnitude(-5, 0)));
        data.upper.conservativeResizeLike(VectorXd::Constant(last + 1, inf));
        for (Index i = 0; i < last; ++i) {
            if (data.upper[i] < inf && data.rows.row(i).norm() > 0 && random.one_in(2)) {
                const double weight = random.real(0.1, 1) / data.rows.row(i).norm();
                data.rows.row(last) += weight * data.rows.row(i);
                data.lower[last] += weight * data.upper[i];
            }
        }
        CHECK_THROWS_AS(project(Polyhedron(data.rows, data.lower, data.upper), scale * random.vector(n)),
                        kyfan::EmptySet);
    }
}

TEST_CASE("polyhedron: the corner where alternating projections sit still") {
    const MatrixXd rows{{1, 1}, {1, 0}, {0, 1}};
    const Polyhedron set(rows, vec(10, 3, 0), vec(inf, 10, 4));
    CHECK(error(project(set, vec(-49, 50)), vec(6, 4)) < 1e-14);
}

TEST_CASE("polyhedron: a target may be any number of times as large as the set") {
    // The corners are (1, 0), (0, 1), (−1, 0) and (0, −1).
    const MatrixXd rows{{1, 1}, {1, -1}};
    for (const double unit : {1e-14, 1.0}) {
        auto projector =
            Polyhedron(rows, vec(-unit, -unit), vec(unit, unit)).projector<VectorXd>(kyfan::EuclideanSpace{});
        VectorXd nearest(2);
        VectorXd multipliers;
        for (const double far : {1e12, 1e17, 1e22, 1e30, 1e200}) {
            CAPTURE(unit, far);
            projector.project(far * vec(0.7, 0.3), nearest);
            projector.multipliers(multipliers);
            CHECK(error(nearest / unit, vec(1, 0)) < 1e-12);
            CHECK(error(multipliers / far, vec(0.5, 0.2)) < 1e-11);
            projector.project(unit * vec(-1, 1.5), nearest);
            CHECK(error(nearest / unit, vec(-0.25, 0.75)) < 1e-14);
        }
    }
    const Polyhedron below(rows.topRows(1), vec(-inf), vec(1e-9));
    CHECK(error(project(below, vec(3e40, 1e40)) / 1e40, vec(1, -1)) < 1e-14);
}

TEST_CASE("polyhedron: rows that say nothing change nothing") {
    const MatrixXd rows{{1, 1}, {1, 1}, {0, 0}, {1, -1}, {2, 1}, {1, 0}, {0, 3}, {0, 1}};
    const Polyhedron set(rows, vec(-inf, -inf, -1, -inf, -1e20, -1e20, 0.3, 0.1),
                         vec(1, 1, 0, inf, 1e20, 1e20, 0.3, 0.1));
    CHECK(error(project(set, vec(2, 1)), vec(0.9, 0.1)) < 1e-15);
    CHECK(project(Polyhedron(MatrixXd(0, 2), VectorXd(), VectorXd()), vec(2, 1)) == vec(2, 1));
}

TEST_CASE("polyhedron: contradictory bounds and zero rows make it empty") {
    CHECK_THROWS_AS(project(Polyhedron(MatrixXd::Ones(2, 1), vec(-inf, 1), vec(0, inf)), vec(5)), kyfan::EmptySet);
    CHECK_THROWS_AS(project(Polyhedron(MatrixXd::Zero(1, 1), vec(1), vec(2)), vec(5)), kyfan::EmptySet);
    const MatrixXd rows{{1, 1}, {1, 1}, {1, 0}};
    CHECK_THROWS_AS(project(Polyhedron(rows, vec(-1e20, 1, -1e20), vec(0, 1e20, 1e20)), vec(5, 5)),
                    kyfan::EmptySet);
}

TEST_CASE("polyhedron: weights change the norm but not the rows") {
    const Polyhedron set(MatrixXd::Ones(1, 2), vec(0), vec(0));
    CHECK(error(project(set, vec(5, 0), kyfan::WeightedSpace(vec(1, 4))), vec(1, -1)) < 1e-15);
}

TEST_CASE("polyhedron: a long sparse chain gives isotonic regression") {
    constexpr Index n = 2000;
    Sparse rows(n - 1, n);
    for (Index i = 0; i + 1 < n; ++i) {
        rows.insert(i, i) = -1;
        rows.insert(i, i + 1) = 1;
    }
    // Each run of four falls, and is pooled to its mean.
    const VectorXd target = VectorXd::NullaryExpr(n, [](Index i) { return static_cast<double>(i - 2 * (i % 4)); });
    const VectorXd pooled = VectorXd::NullaryExpr(n, [](Index i) { return static_cast<double>(i - i % 4) - 1.5; });
    CHECK(error(project(Polyhedron(rows, VectorXd::Zero(n - 1), VectorXd::Constant(n - 1, inf)), target), pooled) <
          1e-10);
}

TEST_CASE("polyhedron: the constraints of the Maros-Meszaros problems") {
    for (const IndexRow& row : data_index("qp")) {
        const std::string stem = data_folder("qp") / row.at("name");
        CAPTURE(stem);
        const auto rows = kyfan::read_matrix<Sparse>(stem + ".A.mtx");
        const auto lower = kyfan::read_matrix<VectorXd>(stem + ".l.mtx");
        const auto upper = kyfan::read_matrix<VectorXd>(stem + ".u.mtx");
        auto projector = Polyhedron(rows, lower, upper).projector<VectorXd>(kyfan::EuclideanSpace{});
        const VectorXd target = Random(1).vector(rows.cols());
        VectorXd nearest = target;
        VectorXd multipliers;
        projector.project(target, nearest);
        projector.multipliers(multipliers);
        const VectorXd level = rows * nearest;
        CHECK(error(target - nearest, rows.transpose() * multipliers) < 1e-9);
        CHECK(error(level, (level + multipliers).cwiseMax(lower).cwiseMin(upper)) < 1e-9);
    }
}

TEST_CASE("polyhedron: bad data is refused by name") {
    const MatrixXd rows = MatrixXd::Ones(1, 2);
    CHECK(refuses([&] { return Polyhedron(rows, vec(0, 0), vec(1)); }, "lower has size 2"));
    CHECK(refuses([&] { return Polyhedron(rows, vec(2), vec(1)); }, "lower[0] is 2"));
    CHECK(refuses([&] { return Polyhedron(inf * rows, vec(0), vec(1)); }, "A(0, 0) is inf"));
}
