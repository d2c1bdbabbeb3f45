// Sparse analysis, refactorisation and solves, beside Eigen's and SuiteSparse's.

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <families.hpp>
#include <kyfan/linalg/sparse/factors.hpp>
#include <ratios.hpp>

#ifdef KYFAN_HAVE_CHOLMOD
#include <Eigen/CholmodSupport>
#include <Eigen/UmfPackSupport>
#endif

namespace {

using bench::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

/// Collects a symmetric matrix with its whole diagonal stored.
class Symmetric {
public:
    explicit Symmetric(int n) : n_(n) {
        for (int i = 0; i < n; ++i) {
            add(i, i, 0);
        }
    }

    void add(int i, int j, double value) {
        entries_.emplace_back(i, j, value);
        if (i != j) {
            entries_.emplace_back(j, i, value);
        }
    }

    /// An edge of a graph Laplacian, with a little more on the diagonal to make the sum definite.
    void link(int i, int j) {
        add(i, i, 1.01);
        add(j, j, 1.01);
        add(i, j, -1);
    }

    [[nodiscard]] Sparse matrix() const {
        Sparse a(n_, n_);
        a.setFromTriplets(entries_.begin(), entries_.end());
        return a;
    }

private:
    int n_;
    std::vector<Eigen::Triplet<double>> entries_;
};

Sparse band(int n, int width) {
    Symmetric a(n);
    for (int i = 0; i < n; ++i) {
        for (int j = std::max(0, i - width); j < i; ++j) {
            a.link(i, j);
        }
    }
    return a.matrix();
}

/// A mesh that keeps this share of its edges. With 0.7 it is as sparse as a road network.
Sparse mesh(int side, int dimensions, double share = 1) {
    const int n = dimensions == 2 ? side * side : side * side * side;
    const VectorXd draw = bench::Uniform(1)(bench::Index{n} * dimensions, 1, 0, 1);
    Symmetric a(n);
    for (int i = 0, edge = 0; i < n; ++i) {
        a.add(i, i, 0.01);
        for (int stride = 1; stride < n; stride *= side) {
            if (draw[edge++] < share && i / stride % side > 0) {
                a.link(i, i - stride);
            }
        }
    }
    return a.matrix();
}

/// The KKT matrix of a quadratic program with random couplings, whose factor is nearly dense.
Sparse random_program(int n, int m) {
    std::mt19937 engine(1);
    const auto variable = [&] { return static_cast<int>(engine() % static_cast<unsigned>(n)); };
    Symmetric a(n + m);
    for (int i = 0; i < n; ++i) {
        a.link(i, variable());
    }
    for (int i = 0; i < m; ++i) {
        a.add(n + i, n + i, -0.1);
        for (int k = 0; k < 3; ++k) {
            a.add(n + i, variable(), 1);
        }
    }
    return a.matrix();
}

/// A flow for each seller and buyer, and the rows that sum them. The first buyer's row would be redundant.
Sparse market(int sellers, int buyers, double row_diagonal) {
    const int flows = sellers * buyers;
    const int n = flows + sellers + buyers - 1;
    Symmetric a(n);
    for (int i = 0; i < n; ++i) {
        a.add(i, i, i < flows ? 1 : row_diagonal);
    }
    for (int i = 0; i < flows; ++i) {
        a.add(i, flows + i / buyers, 1);
        if (i % buyers > 0) {
            a.add(i, flows + sellers + i % buyers - 1, 1);
        }
    }
    return a.matrix();
}

template <bool QuasiDefinite>
struct Kyfan {
    kyfan::detail::SparseFactors<double> factors;

    void analyse(const Sparse& a) { factors.analyse(a); }
    bool factor(const Sparse& a) {
        return QuasiDefinite ? factors.factor_quasi_definite(a) : factors.factor(a, 0.01);
    }
    VectorXd solve(VectorXd x) {
        factors.solve(x);
        return x;
    }
};

template <class Solver>
struct Peer {
    Solver solver;

    void analyse(const Sparse& a) { solver.analyzePattern(a); }
    bool factor(const Sparse& a) {
        solver.factorize(a);
        return solver.info() == Eigen::Success;
    }
    VectorXd solve(const VectorXd& x) {
#ifdef KYFAN_HAVE_CHOLMOD
        // No other contender refines.
        if constexpr (requires { solver.umfpackControl(); }) {
            solver.umfpackControl()[UMFPACK_IRSTEP] = 0;
        }
#endif
        return solver.solve(x);
    }
};

enum class Stage { first, again, solve };

/// Times one stage, and then checks the backward error of a solve.
template <class Contender>
void time_stage(benchmark::State& state, const Sparse& a, Stage stage) {
    const VectorXd right = a * VectorXd(bench::Uniform(2)(a.rows(), 1));
    std::optional<Contender> contender;
    const auto start = [&] {
        contender.emplace().analyse(a);
        return contender->factor(a);
    };
    bool factored = stage == Stage::first || start();
    for ([[maybe_unused]] auto _ : state) {
        if (stage != Stage::solve) {
            factored = stage == Stage::first ? start() : contender->factor(a);
        } else if (factored) {
            benchmark::DoNotOptimize(contender->solve(right));
        }
    }
    if (!factored || !((a * contender->solve(right) - right).norm() < 1e-9 * right.norm())) {
        state.SkipWithError("wrong answer");
    }
}

template <class Contender, class Data>
void add_stages(const std::string& work, const std::string& contender, Data data) {
    for (const auto& [name, stage] : {std::pair(" first/", Stage::first), std::pair(" again/", Stage::again),
                                      std::pair(" solve/", Stage::solve)}) {
        benchmark::RegisterBenchmark(
            (work + name + contender).c_str(),
            [data, timed = stage](benchmark::State& state) { time_stage<Contender>(state, data(), timed); })
            ->Unit(benchmark::kMillisecond)
            ->UseRealTime()
            ->MinTime(0.1);
    }
}

/// What a matrix admits. Supernodal CHOLMOD needs a definite one, and a zero diagonal rules out LDLᵀ.
enum class Kind { definite, quasi_definite, general };

/// Which of Eigen's own factorisations take less than minutes.
enum class InEigen { both, ldlt, neither };

void add_matrix(const std::string& name, Kind kind, InEigen in_eigen, const std::function<Sparse()>& make) {
    const auto data = bench::lazy(make);
    if (kind != Kind::general) {
        add_stages<Kyfan<true>>(name + " LDLT", "kyfan", data);
    }
    if (in_eigen != InEigen::neither) {
        add_stages<Peer<Eigen::SimplicialLDLT<Sparse>>>(name + " LDLT", "SimplicialLDLT", data);
    }
    add_stages<Kyfan<false>>(name + " LU", "kyfan", data);
    if (in_eigen == InEigen::both) {
        add_stages<Peer<Eigen::SparseLU<Sparse>>>(name + " LU", "SparseLU", data);
    }
#ifdef KYFAN_HAVE_CHOLMOD
    if (kind == Kind::definite) {
        add_stages<Peer<Eigen::CholmodDecomposition<Sparse>>>(name + " LDLT", "CHOLMOD", data);
    }
    add_stages<Peer<Eigen::UmfPackLU<Sparse>>>(name + " LU", "UMFPACK", data);
#endif
}

}  // namespace

int main(int argc, char** argv) {
    add_matrix("tridiagonal 1e5", Kind::definite, InEigen::both, [] { return band(100'000, 1); });
    add_matrix("band 1e5 by 10", Kind::definite, InEigen::both, [] { return band(100'000, 10); });
    add_matrix("network 100^2", Kind::definite, InEigen::both, [] { return mesh(100, 2, 0.7); });
    add_matrix("mesh 300^2", Kind::definite, InEigen::both, [] { return mesh(300, 2); });
    add_matrix("mesh 1000^2", Kind::definite, InEigen::neither, [] { return mesh(1000, 2); });
    add_matrix("mesh 30^3", Kind::definite, InEigen::both, [] { return mesh(30, 3); });
    add_matrix("program 100", Kind::quasi_definite, InEigen::both, [] { return random_program(100, 50); });
    add_matrix("program 4000", Kind::quasi_definite, InEigen::both, [] { return random_program(4000, 3000); });
    add_matrix("market 200^2", Kind::quasi_definite, InEigen::ldlt, [] { return market(200, 200, -1e-8); });
    add_matrix("market 30 by 1000", Kind::general, InEigen::neither, [] { return market(30, 1000, 0); });
    add_matrix("market 300^2", Kind::general, InEigen::neither, [] { return market(300, 300, 0); });
    return bench::run_all(argc, argv, "kyfan");
}
