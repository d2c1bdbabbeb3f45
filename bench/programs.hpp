#pragma once

// Public quadratic programs, the same in disguise, and flows on a grid of streets.

#include <families.hpp>
#include <filesystem>
#include <fstream>
#include <kyfan/kyfan.hpp>
#include <numeric>
#include <sstream>

namespace bench {

/// F = Px + q on lower ≤ Ax ≤ upper. If P is symmetric, that minimises xᵀPx/2 + qᵀx + constant.
struct QuadraticProgram {
    using Sparse = Eigen::SparseMatrix<double>;
    static constexpr double accuracy = 1e-6;

    std::string name, stem;
    double constant = 0;
    double optimum = 0;
    Sparse p, a;
    VectorXd q, lower, upper;

    /// From a folder and the columns of its index.csv.
    QuadraticProgram(const std::filesystem::path& folder, const std::string& program, double r, double least)
        : name(program),
          stem(folder / program),
          constant(r),
          optimum(least),
          p(kyfan::read_matrix<Sparse>(stem + ".P.mtx")),
          a(kyfan::read_matrix<Sparse>(stem + ".A.mtx")),
          q(kyfan::read_matrix<VectorXd>(stem + ".q.mtx")),
          lower(kyfan::read_matrix<VectorXd>(stem + ".l.mtx")),
          upper(kyfan::read_matrix<VectorXd>(stem + ".u.mtx")) {}

    [[nodiscard]] kyfan::Result<VectorXd> solve(const kyfan::Options& options = {}) const {
        return kyfan::solve(kyfan::affine(p, q), kyfan::Polyhedron(a, lower, upper), options);
    }

    [[nodiscard]] bool is_optimal(double objective) const {
        return std::abs(objective + constant - optimum) <= accuracy * std::max(1.0, std::abs(optimum));
    }

    [[nodiscard]] bool holds(const VectorXd& x) const {
        const VectorXd level = a * x;
        return x.allFinite() && (lower - level).cwiseMax(level - upper).maxCoeff() <= accuracy;
    }

    [[nodiscard]] bool solved_by(const VectorXd& x) const { return holds(x) && is_optimal(x.dot(p * x / 2 + q)); }

    /// Stationarity beside its largest term, and the gap beside the terms of the objective.
    [[nodiscard]] bool meets_conditions(const VectorXd& x, const VectorXd& y) const {
        const VectorXd terms = p.cwiseAbs() * x.cwiseAbs() + q.cwiseAbs();
        const VectorXd slack = (y.array() == 0).select(0, (y.array() > 0).select(upper, lower) - a * x);
        return holds(x) &&
               (p * x + q + a.transpose() * y).lpNorm<Eigen::Infinity>() <= accuracy * terms.maxCoeff() &&
               y.cwiseAbs().dot(slack.cwiseAbs()) <= accuracy * terms.dot(x.cwiseAbs());
    }

    /// Shuffles the rows and the variables, and scales each by up to a thousand. Returns the D with old x = D·new
    /// x.
    Sparse shuffle(unsigned seed) {
        Uniform uniform(seed);
        const auto mixing = [&](Index size) {
            const MatrixXd drawn = uniform(size, 2, -3, 3);
            std::vector<Index> order(static_cast<std::size_t>(size));
            std::iota(order.begin(), order.end(), 0);
            std::ranges::sort(order, {}, [&](Index i) { return drawn(i, 0); });
            Sparse matrix(size, size);
            matrix.reserve(Eigen::VectorXi::Ones(size));
            for (Index j = 0; const Index i : order) {
                matrix.insert(i, j++) = std::pow(10.0, drawn(i, 1));
            }
            return matrix;
        };
        Sparse variables = mixing(a.cols());
        const Sparse rows = mixing(a.rows());
        p = variables.transpose() * p * variables;
        q = variables.transpose() * q.eval();
        a = rows * a * variables;
        lower = rows * lower.eval();
        upper = rows * upper.eval();
        return variables;
    }

    /// Adds a skew matrix with entries like those of P, in such a way that x stays a solution. It has the pattern
    /// of P, or is tridiagonal where that would give it fewer entries.
    void skew_about(const VectorXd& x, unsigned seed) {
        const Index n = q.size();
        Sparse above = p.triangularView<Eigen::StrictlyUpper>();
        if (above.nonZeros() < n) {
            above.setZero();
            above.reserve(Eigen::VectorXi::Ones(n));
            for (Index j = 1; j < n; ++j) {
                above.insert(j - 1, j) = 1;
            }
            above.makeCompressed();
        }
        above.coeffs() = Uniform(seed)(above.nonZeros(), 1) *
                         (p.nonZeros() > 0 ? p.cwiseAbs().sum() / static_cast<double>(p.nonZeros()) : 1);
        const Sparse skew = above - Sparse(above.transpose());
        p += skew;
        q -= skew * x;
    }
};

/// Those that the plain solve makes in so many iterations from its default start.
template <class F, class Set>
std::int64_t factorisations_for(const F& f, const Set& set, std::int64_t iterations) {
    auto problem = kyfan::detail::pose<VectorXd, true>(f, set, kyfan::EuclideanSpace{});
    auto stages = kyfan::detail::staged_iteration(kyfan::detail::plain_stages<double>());
    VectorXd start = VectorXd::Zero(set.dimension());
    stages->begin(problem, start);
    for (std::int64_t k = 1; k <= iterations; ++k) {
        stages->step(problem, k);
    }
    return problem.system->factorisations();
}

/// Flows on the arcs, both ways, of a square grid, with 20 units sent from corner to corner. Arcs 2k and 2k + 1 are
/// opposite. The cost of each rises with its own flow and, unequally, with that of the other.
struct Streets {
    using Sparse = Eigen::SparseMatrix<double>;

    Sparse incidence;
    VectorXd supply, free_costs;

    explicit Streets(int side, unsigned seed = 1) : supply(VectorXd::Zero(Index{side} * side)) {
        std::vector<Eigen::Triplet<double>> entries;
        int arcs = 0;
        const auto join = [&](int from, int to) {
            for (const double sign : {1, -1}) {
                entries.emplace_back(from, arcs, sign);
                entries.emplace_back(to, arcs++, -sign);
            }
        };
        for (int node = 0; node < side * side; ++node) {
            node % side + 1 < side ? join(node, node + 1) : void();
            node / side + 1 < side ? join(node, node + side) : void();
        }
        incidence.resize(supply.size(), arcs);
        incidence.setFromTriplets(entries.begin(), entries.end());
        supply[0] = 20;
        supply[supply.size() - 1] = -20;
        free_costs = Uniform(seed)(arcs, 1, 1, 3);
    }

    [[nodiscard]] VectorXd field(const VectorXd& x) const {
        return VectorXd::NullaryExpr(x.size(), [&](Index a) {
            return free_costs[a] * (1 + 0.15 * (x[a] * x[a]) * (x[a] * x[a])) + 0.1 * x[a] +
                   hindrance(a) * x[a ^ 1];
        });
    }

    [[nodiscard]] Sparse jacobian(const VectorXd& x) const {
        Sparse matrix(x.size(), x.size());
        matrix.reserve(Eigen::VectorXi::Constant(x.size(), 2));
        for (Index a = 0; a < x.size(); ++a) {
            matrix.insert(a, a) = 0.6 * free_costs[a] * x[a] * x[a] * x[a] + 0.1;
            matrix.insert(a ^ 1, a) = hindrance(a ^ 1);
        }
        return matrix;
    }

    /// The rows of the nodes, and then x ≥ 0.
    [[nodiscard]] kyfan::Polyhedron<double, true> set() const {
        const Index arcs = incidence.cols();
        Eigen::SparseMatrix<double, Eigen::RowMajor> rows(supply.size() + arcs, arcs);
        Eigen::SparseMatrix<double, Eigen::RowMajor> identity(arcs, arcs);
        identity.setIdentity();
        rows.topRows(supply.size()) = incidence;
        rows.bottomRows(arcs) = identity;
        return {rows, (VectorXd(rows.rows()) << supply, VectorXd::Zero(arcs)).finished(),
                (VectorXd(rows.rows()) << supply, VectorXd::Constant(arcs, std::numeric_limits<double>::infinity()))
                    .finished()};
    }

    /// Wardrop's conditions, with the multipliers of the nodes as potentials.
    [[nodiscard]] bool solved_by(const kyfan::Result<VectorXd>& result) const {
        const VectorXd& x = result.x;
        return result.converged() && (incidence * x - supply).lpNorm<Eigen::Infinity>() < 1e-8 &&
               x.cwiseMin(field(x) + incidence.transpose() * result.multipliers.head(supply.size()))
                       .lpNorm<Eigen::Infinity>() < 1e-6;
    }

private:
    static double hindrance(Index arc) { return arc % 2 == 0 ? 0.1 : 0.03; }
};

}  // namespace bench
