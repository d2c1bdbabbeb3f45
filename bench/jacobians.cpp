// A stiff chain, solved with a Jacobian written by hand, by AutoDiff, and by differences on its pattern.

#include <chain.hpp>
#include <cstdio>
#include <kyfan/sets/box.hpp>
#include <kyfan/solve/solve.hpp>
#include <memory.hpp>
#include <timing.hpp>

namespace {

using namespace bench;

/// Returns the time.
double report(const char* name, const Chain& chain, const auto& f, const kyfan::Box<double>& box,
              double reference) {
    const Eigen::VectorXd start = Eigen::VectorXd::Zero(box.dimension());
    const double before = bytes_in_use();
    double bytes = 0;
    const auto watch = [&](const auto& /*progress*/) { bytes = std::max(bytes, bytes_in_use() - before); };
    kyfan::Result<Eigen::VectorXd> result;
    const double seconds = least_seconds_of(
        [&] { result = kyfan::solve(f, box, start, {.time_limit = std::chrono::seconds(30)}, watch); });
    const double error = (result.x - chain.solution).lpNorm<Eigen::Infinity>();
    std::printf(
        "%7ld %-9s %-10s %3ld iterations, error %.0e, %6.0f ms, %4.2f of the first, %4.0f bytes a variable\n",
        box.dimension(), name, kyfan::to_string(result.status).data(), result.iterations, error, 1e3 * seconds,
        reference > 0 ? seconds / reference : 1, bytes / static_cast<double>(box.dimension()));
    return seconds;
}

}  // namespace

int main() {
    for (const Eigen::Index size : {20'000, 200'000}) {
        const Chain chain(size);
        const kyfan::Box box = kyfan::orthant(size);
        const auto field = [&](const auto& u) { return chain(u); };
        const auto jacobian = [&](const Eigen::VectorXd& u) { return chain.jacobian(u); };
        const double by_hand = report("by hand", chain, kyfan::variational(field, jacobian), box, 0);
        report("AutoDiff", chain, kyfan::variational(field, kyfan::AutoDiff{}), box, by_hand);
        report("Sparsity", chain, kyfan::variational(field, kyfan::Sparsity(jacobian(chain.solution))), box,
               by_hand);
    }
}
