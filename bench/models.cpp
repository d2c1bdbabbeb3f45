// The plain solve on degenerate and nonlinear models, and on a fixed-size one beside a bare LU.

#include <Eigen/LU>
#include <cstdio>
#include <families.hpp>
#include <kyfan/kyfan.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

template <class Family, class F>
void time_family(const char* name, int size, const Family& family, const F& f, const kyfan::Box<>& box) {
    kyfan::Result<VectorXd> result;
    const double time = least_seconds_of([&] { result = kyfan::solve(f, box, {.tolerance = family.tolerance()}); });
    if (!family.solved_by(result.x)) {
        throw std::runtime_error(std::string("wrong answer on ") + name);
    }
    std::printf("%-9s %5d: %7ld variables, %2ld iterations, %8.1f ms\n", name, size, box.dimension(),
                result.iterations, 1e3 * time);
}

void time_affine(const char* name, int size, const Complementarity<Eigen::SparseMatrix<double>>& family) {
    time_family(name, size, family, kyfan::affine(family.matrix, family.offset),
                kyfan::orthant(family.offset.size()));
}

void time_reaction(int side) {
    const Reaction family(side);
    const auto f = kyfan::variational([&](const VectorXd& x) { return family.field(x); },
                                      [&](const VectorXd& x) { return family.jacobian(x); });
    time_family("reaction", side, family, f, kyfan::Box(Index{side} * side, 0.0, Reaction::ceiling));
}

void fixed_size() {
    using Vector = Eigen::Matrix<double, 5, 1>;
    const auto problem = market(5, 1);
    const Eigen::Matrix<double, 5, 5> matrix = problem.matrix;
    Vector offset = problem.offset;
    const auto microseconds = [&](const auto& solve) {
        constexpr int repeats = 1000;
        return 1e6 / repeats * least_seconds_of([&] {
                   for (int k = 0; k < repeats; ++k) {
                       offset[0] += 1e-300 * solve()[0];  // so that no solve can be left out
                   }
               });
    };
    const double lu = microseconds([&] { return Vector(matrix.partialPivLu().solve(offset)); });
    const auto report = [&](const char* name, const auto& f, const auto& set) {
        const double time = microseconds([&] { return kyfan::solve(f, set, Vector::Zero()).x; });
        std::printf("fixed size, %-20s %5.2f us, %4.0f times an LU\n", name, time, time / lu);
    };
    const auto cubic = kyfan::variational(
        [&](const Vector& x) { return Vector(matrix * x + offset + x.cwiseAbs2().cwiseProduct(x)); });
    const kyfan::Box box(5, 0.0, 5.0);
    report("affine on a box", kyfan::affine(matrix, offset), box);
    report("affine on a simplex", kyfan::affine(matrix, offset), kyfan::Simplex(5));
    report("only F on a box", cubic, box);
}

}  // namespace

int main() try {
    for (const int n : {30, 60, 200}) {
        time_affine("trade", n, trade(n, 1));
    }
    for (const int n : {2000, 20'000}) {
        time_affine("staircase", n, staircase(n, 1));
    }
    for (const int side : {100, 300, 1000}) {
        time_reaction(side);
    }
    fixed_size();
} catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
}
