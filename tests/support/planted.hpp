#pragma once

// Random monotone problems with a planted solution, and a check of answers that shares no code with the library.

#include <iostream>
#include <kyfan/kyfan.hpp>
#include <support/helpers.hpp>

namespace test {

/// KYFAN_PLANTED sets how many there are, and KYFAN_SEED the first.
inline std::vector<int> planted_seeds() {
    const auto setting = [](const char* name, int fallback) {
        const char* given = std::getenv(name);
        return given != nullptr ? std::stoi(given) : fallback;
    };
    std::vector<int> seeds;
    for (int k = 0; k < setting("KYFAN_PLANTED", 24); k += seed_stride) {
        seeds.push_back(setting("KYFAN_SEED", 0) + k);
    }
    return seeds;
}

/// One solve in a thousand may be left unfinished.
class Tally {
public:
    bool count(const char* name, int seed, const kyfan::Result<VectorXd>& result, bool finished) {
        ++solves_;
        if (!finished) {
            ++failures_;
            std::cout << name << ", seed " << seed << ": " << result.status << " at " << result.test.value << '\n';
        }
        return finished;
    }
    bool count(const char* name, int seed, const kyfan::Result<VectorXd>& result) {
        return count(name, seed, result, result.converged());
    }

    void check() const {
        std::cout << failures_ << " of " << solves_ << " solves did not finish\n";
        CHECK(1000 * failures_ <= solves_);
    }

private:
    int solves_ = 0;
    int failures_ = 0;
};

/// The least t ≥ 0 at which `holds(t)`, by bisection.
inline double least_where(const std::function<bool(double)>& holds) {
    double low = 0;
    double high = holds(0) ? 0 : 1e-30;
    while (!holds(high)) {
        high *= 16;
    }
    for (int halving = 0; halving < 64; ++halving) {
        (holds((low + high) / 2) ? high : low) = (low + high) / 2;
    }
    return high;
}

inline VectorXd onto_ball(const VectorXd& x, double radius) { return x * std::min(1.0, radius / x.norm()); }

inline VectorXd onto_simplex(const VectorXd& x, double total) {
    const auto cut_at = [&](double depth) -> VectorXd { return (x.array() - x.maxCoeff() + depth).max(0); };
    return cut_at(least_where([&](double depth) { return cut_at(depth).sum() >= total; }));
}

inline VectorXd onto_cone(VectorXd x) {
    const double radius = x.tail(x.size() - 1).norm();
    if (radius > x[0]) {
        x[0] = std::max(0.0, (x[0] + radius) / 2);
        x.tail(x.size() - 1) = onto_ball(x.tail(x.size() - 1), x[0]);
    }
    return x;
}

inline Field cut_by(const Field& base, const VectorXd& normal, double bound) {
    return [=](const VectorXd& x) {
        return base(
            x - normal * least_where([&](double price) { return normal.dot(base(x - price * normal)) <= bound; }));
    };
}

/// A set of the library, with what the check knows about it.
template <class Set>
struct KnownSet {
    Set set;
    VectorXd solution;
    VectorXd normal;  ///< To the set at the solution.
    /// The residual of a result for this value of F, with F and the multipliers divided by `slope`.
    std::function<double(const kyfan::Result<VectorXd>&, const VectorXd& field, double slope)> residual;
};

template <class Set>
KnownSet<Set> known_by(const Set& set, const Field& project, Random& random) {
    const VectorXd target = random.vector(set.dimension(), -2, 2);
    return {set, project(target), target - project(target),
            [=](const auto& result, const VectorXd& field, double slope) {
                const bool inside = error(project(result.x), result.x) < 1e-12 * (1 + result.x.norm());
                return inside ? error(project(result.x - field / slope), result.x) : inf;
            }};
}

/// Equations, one-sided and two-sided rows, often more of them active than there are variables.
struct PlantedRows {
    MatrixXd rows;
    VectorXd solution, lower, upper, prices;

    PlantedRows(Index n, Random& random) {
        const Index m = random.integer(1, static_cast<int>(2 * n));
        rows.resize(m + n, n);
        rows << random.matrix(m, n), MatrixXd::Identity(n, n);
        solution = random.vector(n);
        lower = upper = rows * solution;
        prices.setZero(m + n);
        for (Index i = 0; i < m + n; ++i) {
            const int kind = random.integer(0, 11);
            lower[i] -= kind <= 2 ? 0 : (random.one_in(2) ? inf : random.real(0, 1));
            upper[i] += kind == 0 || kind == 3 || kind == 4 ? 0 : (random.one_in(2) ? inf : random.real(0, 1));
            prices[i] = kind > 4 || random.one_in(4) ? 0 : random.real(0, 1) * (kind <= 2 ? -1 : 1);
        }
    }
};

inline KnownSet<kyfan::Polyhedron<>> known_polyhedron(Index n, Random& random) {
    const PlantedRows planted(n, random);
    const MatrixXd& rows = planted.rows;
    const VectorXd& lower = planted.lower;
    const VectorXd& upper = planted.upper;
    return {{rows, lower, upper},
            planted.solution,
            rows.transpose() * planted.prices,
            [=](const auto& result, const VectorXd& field, double slope) {
                // The conditions of Karush, Kuhn and Tucker. A move by the residual changes a row by its sum times
                // that.
                const VectorXd level = rows * result.x;
                const VectorXd slack = (level + result.multipliers / slope).cwiseMax(lower).cwiseMin(upper) - level;
                return std::max(error(field, -rows.transpose() * result.multipliers) / slope,
                                (slack.array().abs() / rows.cwiseAbs().rowwise().sum().array()).maxCoeff());
            }};
}

/// F(x) = matrix·x + offset + bend·x³, monotone, and often singular, skew, degenerate or badly scaled.
struct PlantedField {
    MatrixXd matrix;
    VectorXd offset;
    double bend = 0;
    bool well_conditioned = false;

    PlantedField(const VectorXd& solution, const VectorXd& normal, double unit, bool curved, Random& random) {
        const Index n = solution.size();
        matrix = random.monotone(n, random.integer(0, static_cast<int>(n)), random.one_in(3) ? 0 : 1);
        if (random.one_in(4)) {
            const VectorXd scales = random.vector(n, -3, 3).array().exp();
            matrix = scales.asDiagonal() * matrix * scales.asDiagonal();
        } else if (random.one_in(4)) {
            matrix.diagonal().array() += 1 + matrix.norm() / 10;
            well_conditioned = true;
        }
        matrix *= unit;
        bend = curved ? unit : 0;
        offset = -unit * (random.one_in(3) ? 0 : 1) * normal - matrix * solution -
                 bend * solution.array().cube().matrix();
    }

    VectorXd operator()(const VectorXd& x) const { return matrix * x + offset + bend * x.array().cube().matrix(); }

    /// A Lipschitz constant near x, and not at x alone, where a triple root has no slope.
    [[nodiscard]] double slope_at(const VectorXd& x) const {
        const double reach = x.lpNorm<Eigen::Infinity>() + 1e-6;
        const double slope = matrix.cwiseAbs().rowwise().sum().maxCoeff() + 3 * bend * reach * reach;
        return std::max({slope, 1e-4 * offset.norm(), 1e-300});
    }
};

}  // namespace test
