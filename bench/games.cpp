// A random 1000 × 1000 game beside HiGHS, to a duality gap of 1e-8. Our time includes reading the file; HiGHS is
// handed its linear program in memory.

#include <cstdio>
#include <families.hpp>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/models/matrix_game.hpp>
#include <timing.hpp>

#ifdef KYFAN_HAVE_HIGHS
#include <interfaces/highs_c_api.h>
#endif

namespace {

using namespace bench;
constexpr double goal = 1e-8;
constexpr double no_answer = std::numeric_limits<double>::infinity();

bool solves(const MatrixXd& payoffs, VectorXd x, VectorXd y) {
    for (VectorXd* weights : {&x, &y}) {
        *weights = weights->cwiseMax(0) / weights->cwiseMax(0).sum();
    }
    return (payoffs.transpose() * x).maxCoeff() - (payoffs * y).minCoeff() <= goal;
}

#ifdef KYFAN_HAVE_HIGHS
/// Minimises v subject to Aᵀx ≤ v and Σx = 1; y is minus the duals. Infinite if the answer fails or is late.
double highs_seconds(const MatrixXd& payoffs, const char* solver, const char* crossover, double patience) {
    const Index m = payoffs.rows();
    const Index n = payoffs.cols();
    MatrixXd dense = MatrixXd::Zero(n + 1, m + 1);
    dense.topLeftCorner(n, m) = payoffs.transpose();
    dense.col(m).head(n).setConstant(-1);
    dense.row(n).head(m).setOnes();
    const Eigen::SparseMatrix<double, Eigen::ColMajor, HighsInt> rows = dense.sparseView();
    const VectorXd cost = VectorXd::Unit(m + 1, m);
    const VectorXd lower = (cost.array() > 0).select(-no_answer, VectorXd::Zero(m + 1));
    const VectorXd upper = VectorXd::Constant(m + 1, no_answer);
    const VectorXd row_upper = VectorXd::Unit(n + 1, n);
    const VectorXd row_lower = (row_upper.array() > 0).select(row_upper, -no_answer);
    VectorXd x = VectorXd::Zero(m + 1);
    VectorXd duals = VectorXd::Zero(n + 1);

    void* highs = Highs_create();
    Highs_setBoolOptionValue(highs, "output_flag", 0);
    Highs_setIntOptionValue(highs, "threads", 1);
    Highs_setStringOptionValue(highs, "run_crossover", crossover);
    Highs_setDoubleOptionValue(highs, "time_limit", patience);
    const bool known = Highs_setStringOptionValue(highs, "solver", solver) == kHighsStatusOk;
    const double time = seconds_of([&] {
        Highs_passLp(highs, static_cast<HighsInt>(m + 1), static_cast<HighsInt>(n + 1),
                     static_cast<HighsInt>(rows.nonZeros()), kHighsMatrixFormatColwise, kHighsObjSenseMinimize, 0,
                     cost.data(), lower.data(), upper.data(), row_lower.data(), row_upper.data(),
                     rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr());
        if (known && Highs_run(highs) == kHighsStatusOk) {
            Highs_getSolution(highs, x.data(), nullptr, nullptr, duals.data());
        }
    });
    Highs_destroy(highs);
    return solves(payoffs, x.head(m), -duals.head(n)) ? time : no_answer;
}
#endif

}  // namespace

int main() {
    const std::filesystem::path file =
        std::filesystem::temp_directory_path() / ("kyfan-game-" + std::to_string(std::random_device()()));
    std::printf("%4s %8s %8s %6s\n", "seed", "kyfan s", "HiGHS s", "ratio");
    for (unsigned seed = 1; seed <= 3; ++seed) {
        const MatrixXd payoffs = Uniform(seed)(1000, 1000);
        kyfan::write_matrix(file, payoffs);
        kyfan::SaddleResult<double> result;
        double own = least_seconds_of(
            [&] { result = kyfan::solve(kyfan::MatrixGame(kyfan::read_matrix(file)), {.tolerance = goal}); });
        own = solves(payoffs, result.minimiser, result.maximiser) ? own : no_answer;
        std::filesystem::remove(file);

        std::pair<double, std::string> best{no_answer, "no peer"};
#ifdef KYFAN_HAVE_HIGHS
        for (const auto& [solver, crossover] :
             {std::pair("ipx", "off"), std::pair("ipx", "on"), std::pair("hipo", "off"), std::pair("hipo", "on"),
              std::pair("simplex", "off"), std::pair("pdlp", "off")}) {
            best = std::min(best, {highs_seconds(payoffs, solver, crossover, std::min(60.0, best.first)),
                                   std::string(solver) + ", crossover " + crossover});
        }
#endif
        std::printf("%4u %8.3f %8.3f %6.1f  %s\n", seed, own, best.first, best.first / own, best.second.c_str());
    }
}
