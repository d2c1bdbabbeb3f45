#include <peers/peers.hpp>

#ifdef KYFAN_HAVE_SICONOS
#include <LinearComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>

std::vector<bench::Contender> bench::siconos(const Complementarity<MatrixXd>& problem) {
    const auto contender = [&](const std::string& name, int method) -> Contender {
        return {"Siconos " + name, [&problem, method]() -> Solve {
                    const auto n = static_cast<int>(problem.offset.size());
                    NumericsMatrix* matrix = NM_create(NM_DENSE, n, n);
                    std::copy_n(problem.matrix.data(), problem.matrix.size(), matrix->matrix0);
                    return [=, offset = problem.offset](double tolerance) mutable {
                        LinearComplementarityProblem given{n, matrix, offset.data()};
                        SolverOptions* options = solver_options_create(method);
                        options->iparam[SICONOS_IPARAM_MAX_ITER] = 100'000;
                        options->dparam[SICONOS_DPARAM_TOL] = tolerance;
                        VectorXd x = VectorXd::Zero(n);
                        VectorXd field = x;
                        linearComplementarity_driver(&given, x.data(), field.data(), options);
                        solver_options_delete(options);
                        return x;
                    };
                }};
    };
    return {contender("PGS", SICONOS_LCP_PGS), contender("Newton FB", SICONOS_LCP_NEWTON_FB_FBLSA),
            contender("Newton-min", SICONOS_LCP_NEWTONMIN), contender("Lemke", SICONOS_LCP_LEMKE)};
}
#else
std::vector<bench::Contender> bench::siconos(const Complementarity<MatrixXd>& /*problem*/) { return {}; }
#endif
