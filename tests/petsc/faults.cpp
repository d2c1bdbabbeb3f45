// Each fault is on the last rank alone. Every rank must come back, with the same ending.

#include <petsc/division.hpp>

using namespace test;
using kyfan::Status;
namespace petsc = kyfan::petsc;

namespace {

struct Faulty {
    Division division{8};
    Vec x = division.vector(VectorXd::Ones(8));
    kyfan::Box<> set = petsc::box(x, -5, 5);
    int calls = 0;
    std::function<PetscErrorCode(Vec)> fault;

    /// The fault strikes from the fourth evaluation on.
    auto f() {
        const VecFunction sound = division.function(linear(Random(3).monotone(8, 2), VectorXd::Ones(8)));
        return petsc::variational(x, VecFunction([this, sound](Vec at, Vec out) {
                                      sound(at, out);
                                      return fault && ++calls > 3 && on_last_rank() ? fault(out) : PetscErrorCode{};
                                  }));
    }
};

}  // namespace

TEST_CASE("faults: a NaN") {
    Faulty problem;
    problem.fault = [&](Vec out) {
        problem.division.fill(out, VectorXd::Constant(8, not_a_number));
        return PetscErrorCode{};
    };
    CHECK(petsc::solve(problem.f(), problem.set, problem.x).status == Status::non_finite);
    CHECK(problem.division.whole(problem.x).allFinite());
}

TEST_CASE("faults: an exception or an error code from F") {
    Faulty problem;
    problem.fault = [](Vec /*out*/) -> PetscErrorCode { throw std::range_error("out of order"); };
    CHECK(refuses<std::runtime_error>([&] { return petsc::solve(problem.f(), problem.set, problem.x); },
                                      "out of order"));
    problem.calls = -20;  // by then it is inside KSP
    const WithOptions given("-ksp_type gmres");
    CHECK(refuses<std::runtime_error>([&] { return petsc::solve(problem.f(), problem.set, problem.x); },
                                      "out of order"));
    problem.fault = [](Vec /*out*/) { return PETSC_ERR_ARG_OUTOFRANGE; };
    CHECK(refuses<petsc::Error>([&] { return petsc::solve(problem.f(), problem.set, problem.x); }, "out of range"));
}

TEST_CASE("faults: an error code from the action of M, at any of its calls") {
    Faulty problem;
    const VecFunction sound = problem.division.function(linear(Random(3).monotone(8, 2), VectorXd::Zero(8)));
    int calls_left = 0;
    VecFunction action = [&](Vec at, Vec out) -> PetscErrorCode {
        sound(at, out);
        return --calls_left == 0 && on_last_rank() ? PETSC_ERR_ARG_OUTOFRANGE : PetscErrorCode{};
    };
    const auto f = petsc::affine(problem.division.shell(action), problem.division.vector(VectorXd::Ones(8)));
    const WithOptions given("-ksp_type gmres");
    for (int first_fault = 1; first_fault <= 20; ++first_fault) {
        calls_left = first_fault;
        Vec x = problem.division.vector(VectorXd::Ones(8));
        CHECK(refuses<petsc::Error>([&] { return petsc::solve(f, problem.set, x); }, "out of range"));
    }
}

TEST_CASE("faults: a matrix that is not assembled, or whose block has no factor") {
    Faulty problem;
    const Sparse identity = MatrixXd::Identity(8, 8).sparseView();
    const auto touch = [](Vec /*x*/, Mat mat) {
        return on_last_rank() ? MatSetValue(mat, 7, 7, 2, INSERT_VALUES) : PetscErrorCode{};
    };
    const WithOptions given("-pc_type bjacobi -sub_pc_type lu -sub_ksp_error_if_not_converged");
    Mat touched = problem.division.matrix(identity);
    const auto f = petsc::affine(touched, problem.x);
    call(touch, nullptr, touched);
    CHECK(refuses([&] { return petsc::solve(f, problem.set, problem.x); }, "M is not assembled"));
    const auto g =
        petsc::variational(problem.x, problem.division.function(linear(MatrixXd(identity), VectorXd::Zero(8))),
                           touch, problem.division.matrix(identity));
    CHECK(refuses([&] { return petsc::solve(g, problem.set, problem.x); }, "J is not assembled"));

    MatrixXd singular = identity;
    singular.bottomRightCorner(2, 2).setOnes();
    const auto h = petsc::affine(problem.division.matrix(singular.sparseView()),
                                 problem.division.vector(vec(1, 1, 1, 1, 1, 1, 1, 1)));
    CHECK(refuses<petsc::Error>([&] { return petsc::solve(h, problem.set, problem.x); }, "pivot"));
}

TEST_CASE("faults: a limit") {
    Faulty problem;
    const std::chrono::duration<double> time(on_last_rank() ? 0 : inf);
    CHECK(petsc::solve(problem.f(), problem.set, problem.x, {.time_limit = time}).status == Status::time_limit);
    const auto result =
        petsc::solve(problem.f(), problem.set, problem.x, {.max_iterations = on_last_rank() ? 2 : 1000});
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.iterations == 2);
}

TEST_CASE("faults: an observer that stops or throws where the others have none") {
    Faulty problem;
    const auto watched = [&](const std::function<kyfan::Action(const kyfan::Progress<VectorXd>&)>& observer) {
        return on_last_rank() ? petsc::solve(problem.f(), problem.set, problem.x, {}, observer)
                              : petsc::solve(problem.f(), problem.set, problem.x);
    };
    const auto result =
        watched([](const auto& now) { return now.iteration == 3 ? kyfan::Action::stop : kyfan::Action::proceed; });
    CHECK(result.status == Status::stopped);
    CHECK(result.iterations == 3);
    CHECK(refuses<std::runtime_error>(
        [&] { return watched([](const auto&) -> kyfan::Action { throw std::runtime_error("enough"); }); },
        "enough"));
}

TEST_CASE("faults: a bad argument") {
    Faulty problem;
    const auto here = [](double bad, double good) { return on_last_rank() ? bad : good; };
    Vec spoilt = problem.division.vector(vec(0, 0, 0, 0, 0, 0, 0, not_a_number));
    Mat identity = problem.division.matrix(MatrixXd::Identity(8, 8).sparseView());
    CHECK(refuses([&] { return petsc::solve(problem.f(), problem.set, spoilt); }, "x0["));
    CHECK(refuses([&] { return petsc::affine(identity, spoilt); }, "q["));
    Division longer(9);
    CHECK(refuses([&] { return petsc::affine(identity, longer.vector(VectorXd::Zero(9))); }, "M has"));
    CHECK(refuses([&] { return petsc::box(problem.x, here(2, 0), 1); }, "lower[0] is 2"));
    CHECK(refuses([&] { return petsc::ball(problem.x, here(-1, 1)); }, "radius is -1"));
    CHECK(refuses([&] { return petsc::solve(problem.f(), problem.set, problem.x, {.tolerance = here(-1, 1)}); },
                  "tolerance is -1"));
    CHECK(refuses(
        [&] { return petsc::solve(problem.f(), on_last_rank() ? kyfan::orthant(99) : problem.set, problem.x); },
        "which is 99"));
    CHECK(refuses(
        [&] {
            return petsc::solve(problem.f(), problem.set, problem.x,
                                kyfan::Extragradient(kyfan::FixedStep{here(-1, 0.1)}));
        },
        "step is -1"));
    if (PetscGlobalSize > 1) {
        const auto own = Handle<Mat>::made_by(MatCreateSeqAIJ, PETSC_COMM_SELF, 8, 8, 1, nullptr);
        CHECK(refuses([&] { return petsc::affine(own.get(), problem.x); }, "communicators differ"));
        CHECK(refuses([&] { return petsc::simplex(problem.x, here(2, 1)); }, "differs from rank to rank"));
    }
}
