#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/bifunctions/quadratic.hpp>
#include <kyfan/bifunctions/variational.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

VectorXd field_of(const auto& f, const VectorXd& x) {
    VectorXd out(x.size());
    f.gradient(x, x, out);
    return out;
}

}  // namespace

TEST_CASE("affine: every storage of the matrix gives the same F") {
    const MatrixXd matrix{{1, 2}, {-3, 4}};
    const VectorXd offset = vec(5, 6);
    const auto agrees = [&](const auto& f) {
        static_assert(kyfan::Bifunction<std::remove_cvref_t<decltype(f)>>);
        return field_of(f, vec(1, -1)) == vec(4, -1) && f(vec(1, -1), vec(3, 0)) == 7;
    };
    const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = matrix;
    const Sparse sparse = matrix.sparseView();
    const Eigen::SparseMatrix<double, Eigen::RowMajor> sparse_by_rows = sparse;
    const Eigen::Ref<const MatrixXd> reference(matrix);
    const Eigen::Ref<const Sparse> sparse_reference(sparse);
    CHECK(agrees(kyfan::affine(matrix, offset)));
    CHECK(agrees(kyfan::affine(by_rows, offset)));
    CHECK(agrees(kyfan::affine(Eigen::Matrix2d(matrix), offset)));
    CHECK(agrees(kyfan::affine(sparse, offset)));
    CHECK(agrees(kyfan::affine(sparse_by_rows, offset)));
    CHECK(agrees(kyfan::affine(reference, offset)));
    CHECK(agrees(kyfan::affine(sparse_reference, offset)));
    CHECK(agrees(kyfan::affine(Eigen::Map<const MatrixXd>(matrix.data(), 2, 2), offset)));
    CHECK(agrees(kyfan::affine(2 * sparse - sparse, offset)));
    CHECK(agrees(kyfan::affine(by_rows.transpose().transpose(), offset)));
    CHECK(field_of(kyfan::affine(offset.asDiagonal(), offset), vec(1, 2)) == vec(10, 18));
    CHECK(field_of(kyfan::affine(sparse.selfadjointView<Eigen::Lower>(), offset), vec(0, 1)) == vec(2, 10));
}

TEST_CASE("affine: a named matrix is borrowed and the vector is copied") {
    MatrixXd matrix = MatrixXd::Identity(1, 1);
    VectorXd offset = vec(1);
    const auto f = kyfan::affine(matrix, offset);
    matrix *= 3;
    offset *= 100;
    CHECK(field_of(f, vec(1)) == vec(4));
}

TEST_CASE("quadratic: value and gradient follow the definition for unsymmetric Q") {
    Random random(1);
    const MatrixXd p = random.matrix(4, 4);
    const MatrixXd q = random.matrix(4, 4);
    const VectorXd offset = random.vector(4);
    const VectorXd x = random.vector(4);
    const VectorXd y = random.vector(4);
    const auto f = kyfan::quadratic(p, Sparse(q.sparseView()), offset);
    CHECK(std::abs(f(x, y) - (p * x + q * y + offset).dot(y - x)) < 1e-14);
    CHECK(error(f.jacobian(), p + q) == 0);
    VectorXd gradient(4);
    f.gradient(x, y, gradient);
    for (Index i = 0; i < 4; ++i) {  // central differences are exact for a quadratic
        const VectorXd unit = VectorXd::Unit(4, i);
        CHECK(std::abs(gradient[i] - (f(x, y + unit) - f(x, y - unit)) / 2) < 1e-14);
    }
}

TEST_CASE("variational: F may return a vector or an expression or fill its output") {
    const VectorXd x = vec(1, 2);
    CHECK(field_of(kyfan::variational([](const auto& u) { return 2 * u; }), x) == vec(2, 4));
    CHECK(field_of(kyfan::variational([](const VectorXd& u) { return u.array() + 1; }), x) == vec(2, 3));
    CHECK(field_of(kyfan::variational([](const Eigen::Vector2d& u) { return -u; }), x) == -x);
    CHECK(field_of(kyfan::variational([](const VectorXd& u, VectorXd& out) { out = 3 * u; }), x) == vec(3, 6));
    CHECK(field_of(kyfan::variational([](const VectorXd& u, Eigen::Ref<VectorXd> out) { out = u; }), x) == x);
    CHECK(field_of(
              kyfan::variational([k = std::make_unique<double>(4)](const VectorXd& u) mutable { return ++*k * u; }),
              x) == 5 * x);
    CHECK(kyfan::variational([](const VectorXd& u) { return u; })(x, vec(2, 4)) == 5);
}

TEST_CASE("bifunctions: bad data is refused by name") {
    const MatrixXd identity = MatrixXd::Identity(2, 2);
    const MatrixXd spoilt{{1, 0}, {not_a_number, 1}};
    CHECK(refuses([&] { return kyfan::affine(identity, vec(1, 2, 3)); }, "M is 2 by 2"));
    CHECK(refuses([&] { return kyfan::affine(identity, vec(1, not_a_number)); }, "q[1] is nan"));
    CHECK(refuses([&] { return kyfan::affine(identity, identity); }, "q has 2 columns"));
    CHECK(refuses([&] { return kyfan::affine(spoilt, vec(1, 2)); }, "M(1, 0) is nan"));
    CHECK(refuses([&] { return kyfan::affine(Sparse(spoilt.sparseView()), vec(1, 2)); }, "M(1, 0) is nan"));
    CHECK(refuses([&] { return kyfan::quadratic(identity, spoilt, vec(1, 2)); }, "Q(1, 0) is nan"));
    CHECK(refuses([] { return field_of(kyfan::variational([](const VectorXd&) { return vec(1); }), vec(1, 2)); },
                  "F(x) has size 1"));
    static_assert(!kyfan::Bifunction<Field>);
}
