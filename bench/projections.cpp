// Growth of the mirror steps with n, the simplex beside sorting, and the polyhedron warm and cold.

#include <families.hpp>
#include <kyfan/kyfan.hpp>
#include <ratios.hpp>

namespace {

using bench::Index;
using bench::MatrixXd;
using bench::VectorXd;

/// A step as a solve takes it: the workspace exists, and the target differs from the last. `per_entry` is level
/// if the cost is linear.
template <class MakeSet, class Phi>
void add_growth(const std::string& name, MakeSet make_set, Phi phi) {
    benchmark::RegisterBenchmark(
        ("growth/" + name).c_str(),
        [=](benchmark::State& state) {
            const Index n = state.range(0);
            bench::Uniform uniform(1);
            const auto set = make_set(n);
            auto geometry = kyfan::detail::make_geometry<VectorXd>(phi, kyfan::EuclideanSpace{}, n);
            auto mirror = kyfan::detail::make_mirror(set, geometry);
            MatrixXd targets(n, 2);
            for (const Index k : {0, 1}) {
                geometry.gradient(uniform(n, 1, 0.1, 2).col(0), targets.col(k));
            }
            VectorXd y = targets.col(0);
            VectorXd image = y;
            Index turn = 0;
            for ([[maybe_unused]] auto _ : state) {
                mirror.mirror(targets.col(turn++ % 2), y, image);
            }
            if (!((kyfan::project(set, y) - y).template lpNorm<Eigen::Infinity>() < 1e-9)) {
                state.SkipWithError("not in the set");
            }
            state.counters["per_entry"] =
                benchmark::Counter(static_cast<double>(n),
                                   benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert);
        })
        ->RangeMultiplier(100)
        ->Range(1000, 10'000'000)
        ->Unit(benchmark::kMillisecond)
        ->MinTime(0.1);
}

template <class Phi>
void add_growths(const std::string& name, Phi phi) {
    add_growth(
        name + " box", [](Index n) { return kyfan::Box(n, 0.5, 1.5); }, phi);
    add_growth(
        name + " ball",
        [](Index n) { return kyfan::Ball(VectorXd::Zero(n), std::sqrt(static_cast<double>(n)) / 2); }, phi);
    add_growth(
        name + " half-space", [](Index n) { return kyfan::Halfspace(VectorXd::LinSpaced(n, -0.5, 1), 0); }, phi);
    add_growth(
        name + " simplex", [](Index n) { return kyfan::Simplex(n, static_cast<double>(n) / 4); }, phi);
}

VectorXd simplex_by_sorting(const VectorXd& x, double total) {
    VectorXd sorted = x;
    std::sort(sorted.begin(), sorted.end(), std::greater<>());
    double sum = -total;
    Index count = 0;
    while (count < x.size() && sorted[count] * static_cast<double>(count + 1) > sum + sorted[count]) {
        sum += sorted[count++];
    }
    return (x.array() - sum / static_cast<double>(count)).max(0);
}

void add_simplex(const std::string& work, double total) {
    const auto data = bench::lazy([] { return VectorXd(bench::Uniform(1)(1'000'000, 1)); });
    const auto check = [=](const VectorXd& x, const VectorXd& y) {
        return (y - simplex_by_sorting(x, total)).lpNorm<Eigen::Infinity>() < 1e-10;
    };
    bench::add(
        work, "kyfan", data, [=](const VectorXd& x) { return kyfan::project(kyfan::Simplex(x.size(), total), x); },
        check);
    bench::add(
        work, "sorting", data, [=](const VectorXd& x) { return simplex_by_sorting(x, total); }, check);
}

/// Each run goes through 64 targets, each within 1% of the first.
void add_polyhedron() {
    bench::Uniform uniform(1);
    const MatrixXd rows = uniform(10, 300);
    const VectorXd centre = rows.transpose() * uniform(10, 1, -0.5, 1) + uniform(300, 1);
    const auto targets =
        bench::lazy([all = MatrixXd(centre.replicate(1, 64) + uniform(300, 64) / 100)] { return all; });
    const kyfan::Polyhedron set(rows, VectorXd::Constant(10, -std::numeric_limits<double>::infinity()),
                                VectorXd::Ones(10));
    const auto each = [](auto act) {
        return [act](const MatrixXd& all) {
            VectorXd y(all.rows());
            for (Index k = 0; k < all.cols(); ++k) {
                act(all.col(k), y);
            }
            return y;
        };
    };
    const auto feasible = [=](const MatrixXd& /*all*/, const VectorXd& y) {
        return std::abs((rows * y).maxCoeff() - 1) < 1e-10;
    };
    const auto warm = std::make_shared<decltype(set.projector<VectorXd>(kyfan::EuclideanSpace{}))>(
        set.projector<VectorXd>(kyfan::EuclideanSpace{}));
    const std::string work = "polyhedron 10 by 300";
    bench::add(work, "kyfan", targets, each([=](const auto& x, VectorXd& y) { warm->project(x, y); }), feasible);
    bench::add(work, "cold", targets, each([=](const auto& x, VectorXd& y) { y = kyfan::project(set, x); }),
               feasible);
    bench::add(work, "one product with A", targets, each([=](const auto& x, VectorXd& y) {
                   y.head(10).noalias() = rows * x;
                   benchmark::DoNotOptimize(y);
               }),
               [](const MatrixXd& /*all*/, const VectorXd& y) { return y.head(10).allFinite(); });
}

}  // namespace

int main(int argc, char** argv) {
    add_simplex("simplex 1e6, total 1", 1);
    add_simplex("simplex 1e6, total 1e5", 1e5);
    add_polyhedron();
    add_growths("SED", kyfan::SED{});
    add_growths("KLD", kyfan::KLD{});
    add_growths("ISD", kyfan::ISD{});
    add_growths("l3", kyfan::Lp(3));
    return bench::run_all(argc, argv, "kyfan");
}
