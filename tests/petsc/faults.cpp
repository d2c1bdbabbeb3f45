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
        CHECK(refuses([&] { return petsc::simplex(problem.x, here(2, 1)); }, "differs from rank to rank"));
    }
}
