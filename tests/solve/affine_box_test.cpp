#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>
#include <support/data.hpp>

using namespace test;

namespace {

template <class Matrix>
kyfan::Result<VectorXd> solve_lcp(const Matrix& matrix, const VectorXd& offset,
                                  const kyfan::Options& options = {}) {
    return kyfan::solve(kyfan::affine(matrix, offset), kyfan::orthant(offset.size()), options);
}

template <class Matrix>
double lcp_residual(const Matrix& matrix, const VectorXd& offset, const VectorXd& x) {
    return error(x.cwiseMin(matrix * x + offset), VectorXd::Zero(x.size()));
}

}  // namespace

TEST_CASE("solve: affine problems with known answers") {
    const MatrixXd matrix{{0, 0, -1, -1}, {0, 0, 1, -2}, {1, -1, 2, -2}, {1, 2, -2, 4}};
    CHECK(error(solve_lcp(matrix, vec(2, 2, -2, -6)).x, vec(2.8, 0, 0.8, 1.2)) < 1e-8);
    CHECK(error(solve_lcp(MatrixXd(vec(1e5, 1e-5).asDiagonal()), vec(-2e5, -3e-5)).x, vec(2, 3)) < 1e-8);
    CHECK(solve_lcp(MatrixXd(), VectorXd()).converged());
    const Transport transport;
    CHECK(Transport::distance_to_solutions(solve_lcp(transport.matrix, transport.offset).x) < 1e-8);
    CHECK(Transport::distance_to_solutions(solve_lcp(Sparse(transport.matrix.sparseView()), transport.offset).x) <
          1e-8);
    CHECK(refuses([&] { return kyfan::solve(kyfan::affine(matrix, vec(2, 2, -2, -6)), kyfan::orthant(3)); },
                  "f has size 4"));
}

TEST_CASE("solve: the market as a quadratic bifunction") {
    const Market market;
    const auto result = kyfan::solve(kyfan::quadratic(market.p, market.q, market.offset), kyfan::Box(5, -5.0, 5.0),
                                     VectorXd::Ones(5));
    CHECK(result.converged());
    CHECK(error(result.x, market.solution) < 1e-8);
}

TEST_CASE("solve: planted solutions of singular and skew and degenerate LCPs") {
    for (int seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 50);
        const MatrixXd matrix = random.monotone(n, random.integer(0, n), random.one_in(3) ? 0 : 1);
        const VectorXd split = random.vector(n);
        const VectorXd offset = (-split - VectorXd::Constant(n, 0.2)).cwiseMax(0) - matrix * split.cwiseMax(0);
        const kyfan::Options options{.tolerance = 1e-10};
        const auto result = seed % 4 == 0 ? solve_lcp(Sparse(matrix.sparseView()), offset, options)
                                          : solve_lcp(matrix, offset, options);
        CHECK(result.converged());
        CHECK(lcp_residual(matrix, offset, result.x) < 1.01e-10);
    }
}

TEST_CASE("solve: an ill-conditioned sparse problem takes few iterations") {
    constexpr Index n = 2000;
    Sparse matrix(n, n);
    for (Index i = 0; i < n; ++i) {
        matrix.insert(i, i) = 2;
        if (i > 0) {
            matrix.insert(i, i - 1) = matrix.insert(i - 1, i) = -1;
        }
    }
    const VectorXd parabola =
        VectorXd::NullaryExpr(n, [](Index i) { return static_cast<double>((i + 1) * (n - i)) / 2; });
    const auto result = solve_lcp(matrix, -VectorXd::Ones(n));
    CHECK(result.converged());
    CHECK(result.iterations < 300);
    CHECK(error(result.x, parabola) < 1e-8 * parabola.maxCoeff());
}

TEST_CASE("solve: dense and sparse matrices with a strong diagonal and without") {
    Random random(1);
    const auto check = [&](const auto& matrix) {
        const VectorXd split = random.vector(matrix.rows());
        const auto result = solve_lcp(matrix, (-split).cwiseMax(0) - matrix * split.cwiseMax(0));
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(result.x, split.cwiseMax(0)) < 1e-7);
    };
    check(MatrixXd(random.monotone(150, 300)));
    check(mesh(60, 0.1));
    check(MatrixXd(random.monotone(150, 0) + MatrixXd::Identity(150, 150) / 100));
    check(Sparse((random.monotone(150, 0) + MatrixXd::Identity(150, 150) / 100).sparseView()));
}

TEST_CASE("solve: a solver is reused on a changed offset and on a changed matrix") {
    Random random(1);
    Sparse matrix = mesh(40, 0);
    const auto f = kyfan::affine(matrix, random.vector(1600));
    kyfan::Solver solver(f, kyfan::orthant(1600), VectorXd::Zero(1600), kyfan::Automatic{}, {.tolerance = 1e-10});
    const VectorXd first = solver.run().x;
    solver.reset(f);
    CHECK((solver.iterate() == first && solver.run().iterations == 0));

    const VectorXd offset = random.vector(1600);
    solver.reset(f.with_offset(offset));
    CHECK(lcp_residual(matrix, offset, solver.run().x) <= 1.01e-10);
    matrix = mesh(40, 1);
    solver.reset(kyfan::affine(matrix, offset), VectorXd::Ones(1600));
    const auto result = solver.run();
    CHECK(lcp_residual(matrix, offset, result.x) <= 1.01e-10);
    CHECK(result.iterations < 5);
}

TEST_CASE("solve: the public LCP collection") {
    for (const IndexRow& row : data_index("lcp")) {
        const std::string stem = data_folder("lcp") / row.at("name");
        CAPTURE(stem);
        const MatrixXd matrix = kyfan::read_matrix(stem + ".M.mtx");
        const auto offset = kyfan::read_matrix<VectorXd>(stem + ".q.mtx");
        const auto result = solve_lcp(matrix, offset, {.tolerance = 1e-9});
        if (row.at("solvable") == "no") {
            CHECK_FALSE(result.converged());
            CHECK_FALSE(solve_lcp(matrix, offset).converged());
        } else {
            CHECK(result.converged());
            CHECK(lcp_residual(matrix, offset, result.x) <= 1e-9);
        }
    }
}
