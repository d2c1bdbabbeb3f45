#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <functional>
#include <kyfan/kyfan.hpp>
#include <random>
#include <string>
#include <vector>

namespace papers {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Field = std::function<VectorXd(const VectorXd&)>;
using Measure = kyfan::StoppingRule::Measure;

struct Experiment {
    std::string name;
    std::string title;
    std::size_t curves;  ///< The figure shows this many rows, from the top.
    kyfan::Comparison table{};
    bool reference_converged = true;

    template <class F, class Set, kyfan::Method Method, class Stop>
    void run(const std::string& label, const F& f, const Set& set, const VectorXd& start, const Method& method,
             Stop stop) {
        // Several of the papers' settings lie outside their own theorems.
        table.run(label, kyfan::Solver(f, set, start, method, {.max_iterations = 30'000, .allow_unproven = true}),
                  stop);
    }

    /// The plain solve of the same variational inequality, to its full accuracy.
    template <class Set>
    void run_reference(const Field& field, const Set& set, const VectorXd& start) {
        reference_converged =
            table.run("plain solve", kyfan::Solver(kyfan::variational(field), set, start)).converged();
    }
};

std::vector<Experiment> oyewole();
std::vector<Experiment> zeghad();
std::vector<Experiment> ngamkhum();
std::vector<Experiment> banach();

template <class... Pieces>
std::string label(const Pieces&... pieces) {
    std::ostringstream text;
    (text << ... << pieces);
    return text.str();
}

/// The sequence k ↦ base + factor/(k + shift)^power.
inline kyfan::Sequence decaying(double base, double factor, double power, double shift = 1) {
    return [=](double k) { return base + factor * std::pow(k + shift, -power); };
}

/// The same numbers with every standard library.
class Random {
public:
    explicit Random(Index seed) : engine_(static_cast<std::uint64_t>(seed)) {}

    MatrixXd uniform(Index rows, Index cols, double low, double high) {
        return MatrixXd::NullaryExpr(rows, cols, [&] {
            return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
        });
    }

    /// A symmetric matrix with eigenvalues drawn from [low, high].
    MatrixXd symmetric(Index n, double low, double high) {
        const MatrixXd basis = uniform(n, n, -1, 1).householderQr().householderQ();
        return basis * uniform(n, 1, low, high).asDiagonal() * basis.transpose();
    }

private:
    std::mt19937_64 engine_;
};

/// The random Nash–Cournot market of all these papers: Q and P − Q are positive semidefinite.
struct Market {
    MatrixXd q, p;
    VectorXd offset;

    Market(Random& random, Index n, double largest_offset)
        : q(random.symmetric(n, 0, 4)),
          p(q + random.symmetric(n, 0, 4)),
          offset(random.uniform(n, 1, -largest_offset, largest_offset)) {}

    [[nodiscard]] auto bifunction() const { return kyfan::quadratic(p, q, offset); }
    [[nodiscard]] Field field() const {
        return [matrix = MatrixXd(p + q), shift = offset](const VectorXd& x) -> VectorXd {
            return matrix * x + shift;
        };
    }
};

}  // namespace papers
