#include <peers/peers.hpp>

#ifdef KYFAN_HAVE_OSQP
#include <osqp.h>

namespace {

using Columns = Eigen::SparseMatrix<double, Eigen::ColMajor, OSQPInt>;

OSQPCscMatrix view(Columns& matrix) {
    OSQPCscMatrix result{};
    OSQPCscMatrix_set_data(&result, matrix.rows(), matrix.cols(), matrix.nonZeros(), matrix.valuePtr(),
                           matrix.innerIndexPtr(), matrix.outerIndexPtr());
    return result;
}

}  // namespace

std::vector<bench::Contender> bench::osqp(const QuadraticProgram& problem) {
    const auto prepare = [&]() -> Solve {
        const Sparse triangle = problem.p.triangularView<Eigen::Upper>();
        return [&problem, p = Columns(triangle), a = Columns(problem.a),
                lower = VectorXd(problem.lower.cwiseMax(-OSQP_INFTY)),
                upper = VectorXd(problem.upper.cwiseMin(OSQP_INFTY))](double tolerance) mutable {
            OSQPSettings settings;
            osqp_set_default_settings(&settings);
            settings.verbose = 0;
            settings.polishing = 1;
            settings.max_iter = 1'000'000;
            settings.eps_abs = settings.eps_rel = tolerance;
            const OSQPCscMatrix p_view = view(p);
            const OSQPCscMatrix a_view = view(a);
            OSQPSolver* solver = nullptr;
            VectorXd x = VectorXd::Zero(a.cols());
            if (osqp_setup(&solver, &p_view, problem.q.data(), &a_view, lower.data(), upper.data(), a.rows(),
                           a.cols(), &settings) == 0) {
                osqp_solve(solver);
                std::copy_n(solver->solution->x, x.size(), x.data());
            }
            osqp_cleanup(solver);
            return x;
        };
    };
    return {{"OSQP", prepare}};
}
#else
std::vector<bench::Contender> bench::osqp(const QuadraticProgram& /*problem*/) { return {}; }
#endif
