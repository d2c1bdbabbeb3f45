#include <petsc/division.hpp>

using namespace test;
namespace petsc = kyfan::petsc;

TEST_CASE("solve: a planted obstacle problem by multigrid or by the KSP that the options name") {
    const Sparse matrix = mesh(48, 0.2);
    const VectorXd wave = VectorXd::LinSpaced(matrix.rows(), 0, 20).array().sin();
    const VectorXd planted = wave.cwiseMax(0);
    Division division(matrix.rows());
    const auto f = petsc::affine(division.matrix(matrix), division.vector((-wave).cwiseMax(0) - matrix * planted));
    const auto solve = [&] {
        Vec x = division.vector(0 * wave);
        const auto result = petsc::solve(f, petsc::box(x, 0, PETSC_INFINITY), x, {.tolerance = 1e-11});
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(result.iterations < 30);
        CHECK(error(division.whole(x), planted) < 1e-8);
        return result.method;
    };
    CHECK(solve() == "projected Gauss-Seidel sweeps");
    for (const char* options : {"-ksp_type bcgs -pc_type jacobi", "-pc_type asm -sub_pc_type lu"}) {
        const WithOptions given(options);
        CHECK(solve() == "active-set Newton");
    }
    const WithOptions given("-ksp_type nonsense");
    CHECK(refuses<petsc::Error>(solve, "nonsense"));
}

TEST_CASE("solve: matrices in blocks, whose active set cuts through them") {
    const Sparse matrix = mesh(12, 0);  // each rank's share is a multiple of 3
    const VectorXd wave = Random(3).vector(matrix.rows());
    const VectorXd planted = wave.cwiseMax(0);
    Division division(matrix.rows());
    const auto rows = static_cast<PetscInt>(division.part(wave).size());
    for (const MatType type : {MATBAIJ, MATSBAIJ, MATAIJ, MATDENSE}) {
        const auto blocks = Handle<Mat>::made_by(MatCreate, PETSC_COMM_WORLD);
        call(MatSetSizes, blocks.get(), rows, rows, PetscInt{PETSC_DECIDE}, PetscInt{PETSC_DECIDE});
        call(MatSetBlockSize, blocks.get(), 3);
        call(MatSetType, blocks.get(), type);
        call(MatSetUp, blocks.get());
        if (std::string(type) == MATSBAIJ) {
            call(MatSetOption, blocks.get(), MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE);
        }
        division.fill(blocks.get(), matrix);
        const auto f = petsc::affine(blocks.get(), division.vector((-wave).cwiseMax(0) - matrix * planted));
        for (const char* options : {"", "-ksp_type cg -pc_type jacobi"}) {
            const WithOptions given(options);
            Vec x = division.vector(0 * wave);
            const auto result = petsc::solve(f, petsc::box(x, 0, PETSC_INFINITY), x, {.tolerance = 1e-11});
            CAPTURE(type, options, result);
            CHECK(result.converged());
            CHECK(error(division.whole(x), planted) < 1e-8);
        }
    }
}

TEST_CASE("solve: matrices that are nested, sliced, transposed or known only by their action") {
    const Sparse matrix = mesh(12, 0.2);
    const VectorXd wave = Random(4).vector(matrix.rows());
    const VectorXd planted = wave.cwiseMax(0);
    Division division(matrix.rows());
    Mat plain = division.matrix(matrix);
    VecFunction product = division.function(linear(MatrixXd(matrix), 0 * wave));
    const std::array matrices{Handle<Mat>::made_by(MatCreateNest, PETSC_COMM_WORLD, 1, nullptr, 1, nullptr, &plain),
                              Handle<Mat>::made_by(MatConvert, plain, MATSELL, MAT_INITIAL_MATRIX),
                              Handle<Mat>::made_by(MatConvert, plain, MATAIJPERM, MAT_INITIAL_MATRIX),
                              Handle<Mat>::made_by(MatCreateTranspose, division.matrix(matrix.transpose())),
                              Handle<Mat>::sharing("the shell", division.shell(product))};
    for (int kind = 0; const Handle<Mat>& given : matrices) {
        const auto f = petsc::affine(given.get(), division.vector((-wave).cwiseMax(0) - matrix * planted));
        for (const char* options : {"", "-ksp_type bcgs"}) {
            const WithOptions set(options);
            Vec x = division.vector(0 * wave);
            const auto result = petsc::solve(f, petsc::box(x, 0, PETSC_INFINITY), x, {.tolerance = 1e-11});
            CAPTURE(kind, options, result);
            CHECK(result.converged());
            CHECK(error(division.whole(x), planted) < 1e-8);
        }
        ++kind;
    }
}

TEST_CASE("solve: Newton's method from a start where its full steps run away") {
    const Sparse matrix = 1e-3 * mesh(10, 0);
    const VectorXd planted = Random(5).vector(100);
    Division division(100);
    const VecFunction field = division.function([&](const VectorXd& x) -> VectorXd {
        return matrix * (x - planted) + (x - planted).array().atan().matrix();
    });
    const auto jacobian = [&](Vec x, Mat out) {
        const VectorXd slopes = 1 / (1 + (division.whole(x) - planted).array().square());
        division.fill(out, matrix + Sparse(slopes.asDiagonal()));
    };
    const WithOptions given("-ksp_type cg");
    Vec x = division.vector(VectorXd::Constant(100, 30));
    const auto result = petsc::solve(petsc::variational(x, field, jacobian, division.matrix(matrix)),
                                     petsc::box(x, PETSC_NINFINITY, PETSC_INFINITY), x, {.tolerance = 1e-11});
    CAPTURE(result);
    CHECK(result.converged());
    CHECK(error(division.whole(x), planted) < 1e-9);
}

TEST_CASE("solve: a function on vectors with and without its Jacobian") {
    const Sparse matrix = mesh(10, 0);
    const VectorXd planted = Random(1).vector(100, -1, 2).cwiseMax(0);
    const VectorXd offset = (planted.array() == 0).cast<double>().matrix() - matrix * planted - planted.cwiseAbs2();
    Division division(100);
    const VecFunction field =
        division.function([&](const VectorXd& x) -> VectorXd { return matrix * x + x.cwiseAbs2() + offset; });
    int jacobians = 0;
    const auto jacobian = [&](Vec x, Mat out) {
        ++jacobians;
        division.fill(out, matrix + Sparse((2 * division.whole(x)).asDiagonal()));
    };
    for (const char* options : {"", "-ksp_type bcgs"}) {
        const WithOptions given(options);
        Vec x = division.vector(VectorXd::Ones(100));
        Vec y = division.vector(VectorXd::Ones(100));
        const auto set =
            petsc::box(division.vector(0 * planted), division.vector(VectorXd::Constant(100, PETSC_INFINITY)));
        CHECK(petsc::solve(petsc::variational(x, field), set, x).converged());
        CHECK(petsc::solve(petsc::variational(y, field, jacobian, division.matrix(matrix)), set, y).converged());
        CHECK(error(division.whole(x), planted) < 1e-8);
        CHECK(error(division.whole(y), planted) < 1e-8);
    }
    CHECK(jacobians > 0);
}

TEST_CASE("solve: planted solutions on a ball and a simplex") {
    Random random(2);
    const MatrixXd matrix = random.monotone(30, 10) + 0.1 * MatrixXd::Identity(30, 30);
    const VectorXd on_sphere = random.vector(30).normalized();
    VectorXd on_face = random.vector(30).cwiseMax(0);
    on_face /= on_face.sum();
    Division division(30);
    Mat divided = division.matrix(matrix.sparseView());
    const auto check = [&](const auto& set, const VectorXd& planted, const VectorXd& force) {
        Vec x = division.vector(VectorXd::Zero(30));
        const auto result = petsc::solve(petsc::affine(divided, division.vector(force - matrix * planted)), set, x);
        CAPTURE(result);
        CHECK(result.converged());
        CHECK(error(division.whole(x), planted) < 1e-7);
    };
    for (const char* options : {"", "-ksp_type fgmres -pc_type jacobi"}) {
        const WithOptions given(options);
        Vec origin = division.vector(VectorXd::Zero(30));
        check(petsc::ball(origin, 1), on_sphere, -0.5 * on_sphere);
        check(petsc::simplex(origin), on_face, (on_face.array() == 0).cast<double>() + 3);
    }
}
