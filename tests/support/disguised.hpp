#pragma once

// Random problems whose answer is known, in disguises that a convergence test must see through: other units,
// something huge and irrelevant, or no solution at all.

#include <support/planted.hpp>

namespace test {

/// A set with a point and a normal there, and the units in which the solver is shown it: x = units·z.
template <class Set>
struct DisguisedSet {
    Set set;
    VectorXd solution, normal, units;
    Index coupled;  ///< F joins this many of the first variables. Each of the others stands alone.
};

enum class Disguise { units, huge };

inline VectorXd draw_units(Index size, Disguise disguise, Random& random) {
    return VectorXd::NullaryExpr(size, [&] { return disguise == Disguise::units ? random.magnitude(-9, 9) : 1; });
}

/// With `Disguise::huge`, the last variable is huge, or held on its bound by a huge force.
inline DisguisedSet<kyfan::Box<>> disguised_box(Index n, Disguise disguise, Random& random) {
    const double idle = disguise == Disguise::huge ? random.magnitude(9, 15) : inf;
    VectorXd lower = VectorXd::NullaryExpr(n, [&] { return random.one_in(4) ? -idle : 0; });
    VectorXd upper = VectorXd::NullaryExpr(n, [&] { return random.one_in(3) ? random.integer(0, 3) : idle; });
    VectorXd target = random.vector(n, -2, 2);
    if (disguise == Disguise::huge) {
        lower[n - 1] = 0;
        upper[n - 1] = inf;
        target[n - 1] *= random.magnitude(9, 12);
    }
    const VectorXd solution = target.cwiseMax(lower).cwiseMin(upper);
    const VectorXd units = draw_units(n, disguise, random);
    return {{lower.cwiseQuotient(units), upper.cwiseQuotient(units)},
            solution,
            target - solution,
            units,
            disguise == Disguise::huge ? n - 1 : n};
}

inline DisguisedSet<kyfan::Polyhedron<>> disguised_polyhedron(Index n, Disguise disguise, Random& random) {
    const Index coupled = disguise == Disguise::huge ? n - 1 : n;
    const PlantedRows planted(coupled, random);
    MatrixXd rows = MatrixXd::Zero(planted.rows.rows(), n);
    rows.leftCols(coupled) = planted.rows;
    VectorXd solution = VectorXd::Constant(n, random.magnitude(9, 12));
    solution.head(coupled) = planted.solution;
    const double idle = disguise == Disguise::huge ? random.magnitude(9, 15) : inf;
    const VectorXd units = draw_units(n, disguise, random);
    const VectorXd row_units = draw_units(rows.rows(), disguise, random);
    return {
        {row_units.asDiagonal() * rows * units.asDiagonal(), planted.lower.cwiseMax(-idle).cwiseProduct(row_units),
         planted.upper.cwiseMin(idle).cwiseProduct(row_units)},
        solution,
        rows.transpose() * planted.prices,
        units,
        coupled};
}

inline DisguisedSet<kyfan::Halfspace<>> disguised_halfspace(Index n, Disguise disguise, Random& random) {
    VectorXd normal = random.vector(n);
    VectorXd solution = random.vector(n);
    if (disguise == Disguise::huge) {
        normal[n - 1] = 0;
        solution[n - 1] = random.magnitude(9, 12);
    }
    const bool binds = !random.one_in(4);
    const VectorXd units = draw_units(n, disguise, random);
    const double row_unit = draw_units(1, disguise, random)[0];
    return {{row_unit * normal.cwiseProduct(units), row_unit * (normal.dot(solution) + (binds ? 0 : 1))},
            solution,
            binds ? normal : VectorXd::Zero(n),
            units,
            disguise == Disguise::huge ? n - 1 : n};
}

/// Blocks with a unit each. `make(size, extent, unit)` gives a set of that extent as the solver sees it, and its
/// true projection. With `Disguise::huge`, the last block is huge.
template <class Make>
auto disguised_blocks(Index n, Disguise disguise, Random& random, const Make& make) {
    std::vector<decltype(make(n, 1.0, 1.0).first)> sets;
    VectorXd solution(n);
    VectorXd target = random.vector(n, -2, 2);
    VectorXd units(n);
    Index coupled = n;
    for (Index start = 0, size = 0; start < n; start += size) {
        size = random.integer(1, static_cast<int>(start == 0 ? n - 1 : n - start));
        const bool is_huge = disguise == Disguise::huge && start + size == n;
        const double extent = is_huge ? random.magnitude(9, 12) : 1;
        units.segment(start, size).setConstant(draw_units(1, disguise, random)[0]);
        const auto [set, project] = make(size, extent, units[start]);
        sets.push_back(set);
        target.segment(start, size) *= extent;
        solution.segment(start, size) = project(target.segment(start, size));
        coupled = is_huge ? start : coupled;
    }
    return DisguisedSet<kyfan::Product<decltype(sets)>>{kyfan::Product(sets), solution, target - solution, units,
                                                        coupled};
}

inline auto disguised_simplices(Index n, Disguise disguise, Random& random) {
    return disguised_blocks(n, disguise, random, [](Index size, double extent, double unit) {
        return std::pair(kyfan::Simplex(size, extent / unit),
                         Field([=](const VectorXd& x) { return onto_simplex(x, extent); }));
    });
}

/// Balls, cones, nonnegative balls and cut balls.
inline auto disguised_curved(Index n, Disguise disguise, Random& random) {
    using Block = std::pair<kyfan::detail::AnySet<double>, Field>;
    return disguised_blocks(n, disguise, random, [&](Index size, double extent, double unit) -> Block {
        const VectorXd center = extent * random.vector(size);
        const VectorXd normal = random.vector(size).normalized();
        const Field ball = [=](const VectorXd& x) -> VectorXd {
            return center + onto_ball(x - center, 2 * extent);
        };
        const kyfan::Ball shown(center / unit, 2 * extent / unit);
        switch (random.integer(0, 3)) {
            case 0:
                return Block(shown, ball);
            case 1:
                return Block(kyfan::SecondOrderCone(size), onto_cone);
            case 2:
                return Block(kyfan::NonnegativeBall(size, extent / unit),
                             [=](const VectorXd& x) { return onto_ball(x.cwiseMax(0), extent); });
            default:
                return Block(kyfan::Cut(shown, kyfan::Halfspace(normal, normal.dot(center) / unit)),
                             cut_by(ball, normal, normal.dot(center)));
        }
    });
}

/// F(z) = Mz + q as the solver sees it. In the true units it is well conditioned, so the answer is well defined.
struct DisguisedField {
    MatrixXd matrix;
    VectorXd offset;

    template <class Set>
    DisguisedField(const DisguisedSet<Set>& known, Disguise disguise, Random& random) {
        const Index n = known.solution.size();
        const Index coupled = known.coupled;
        matrix.setZero(n, n);
        if (!random.one_in(5)) {
            matrix.topLeftCorner(coupled, coupled) =
                random.monotone(coupled, random.integer(0, static_cast<int>(coupled)), random.one_in(3) ? 0 : 1);
        }
        matrix.diagonal().array() += 1 + matrix.norm() / 10;
        offset = -(random.one_in(4) ? 0 : 1) * known.normal - matrix * known.solution;
        VectorXd factors = draw_units(1, disguise, random)[0] * known.units;
        if (std::same_as<Set, kyfan::Box<>> && random.one_in(2)) {
            factors = draw_units(n, disguise, random);
        }
        matrix = factors.asDiagonal() * matrix * known.units.asDiagonal();
        offset.array() *= factors.array();
    }
};

/// Odd seeds hide the matrix in a lambda.
template <class Set>
kyfan::Result<VectorXd> solve_by_seed(int seed, const MatrixXd& matrix, const VectorXd& offset, const Set& set,
                                      const VectorXd& start, const kyfan::Options& options = {}) {
    return seed % 2 == 0 ? kyfan::solve(kyfan::affine(matrix, offset), set, start, options)
                         : kyfan::solve(kyfan::variational(linear(matrix, offset)), set, start, options);
}

inline MatrixXd integers(Index rows, Index columns, int most, Random& random) {
    return MatrixXd::NullaryExpr(rows, columns, [&] { return random.integer(-most, most); });
}

/// A point of a set, a direction along which the set goes on for ever, and a unit for each variable. Small
/// integers, and units that are powers of two, keep the data exact.
struct DrawnRay {
    int seed;
    Random random{seed};
    Index n = random.integer(2, 7);
    VectorXd point = integers(n, 1, 2, random);
    VectorXd direction = integers(n, 1, 2, random);
    VectorXd units{};

    void draw_units() {
        units = VectorXd::NullaryExpr(n, [&] { return seed % 4 < 2 ? 1 : std::exp2(random.integer(-30, 30)); });
    }
    VectorXd draw_start() { return (random.one_in(2) ? 0 : 1) * random.vector(n, -3, 3).cwiseQuotient(units); }
};

/// A monotone F = Mx + q in small integers, with F(x)ᵀd < 0 for every x. No set that goes on for ever along d has a
/// solution.
struct HopelessField {
    MatrixXd matrix;
    VectorXd offset;

    HopelessField(const VectorXd& d, Random& random) {
        const Index n = d.size();
        MatrixXd across = integers(n, random.integer(1, static_cast<int>(n)), 2, random);
        across = d.squaredNorm() * across - d * (d.transpose() * across);
        const MatrixXd turn = integers(across.cols(), across.cols(), random.one_in(3) ? 0 : 1, random);
        const VectorXd bend = integers(across.cols(), 1, 1, random).cwiseAbs();
        matrix = across * (MatrixXd(bend.asDiagonal()) + turn - turn.transpose()) * across.transpose();
        offset = integers(n, 1, 5, random);
        offset -= std::max(0.0, std::floor(offset.dot(d) / d.squaredNorm()) + 1) * d;
    }
};

/// Rows in small integers that the point meets, and that go on for ever along d.
struct OpenRows {
    MatrixXd rows;
    VectorXd lower, upper;

    OpenRows(MatrixXd given, const VectorXd& point, const VectorXd& d, Random& random)
        : rows(std::move(given)), lower(rows * point), upper(lower) {
        for (Index i = 0; i < rows.rows(); ++i) {
            const double rise = rows.row(i).dot(d);
            lower[i] -= rise < 0 || random.one_in(4) ? inf : random.integer(0, 2);
            upper[i] += rise > 0 || random.one_in(4) ? inf : random.integer(0, 2);
        }
    }

    /// Adds a row that contradicts a sum of the others.
    void contradict(Random& random) {
        const Index last = rows.rows();
        VectorXd weights = integers(last, 1, 2, random);
        double bound = 0;
        for (Index i = 0; i < last; ++i) {
            const double side = weights[i] > 0 ? upper[i] : lower[i];
            weights[i] = std::isinf(side) ? 0 : weights[i];
            bound += weights[i] == 0 ? 0 : weights[i] * side;
        }
        rows = (MatrixXd(last + 1, rows.cols()) << rows, weights.transpose() * rows).finished();
        lower = (VectorXd(last + 1) << lower, bound + 1).finished();
        upper = (VectorXd(last + 1) << upper, inf).finished();
    }

    /// Whether Aᵀy = 0, and the bounds with the same weights add up to less than 0.
    [[nodiscard]] bool are_contradicted_by(const VectorXd& y) const {
        if (y.size() != rows.rows()) {
            return false;
        }
        const VectorXd sides = (y.array() == 0).select(0, (y.array() > 0).select(upper, lower));
        return (rows.transpose() * y).norm() <= 1e-11 * y.norm() && sides.dot(y) < -1e-9 * y.norm();
    }

    [[nodiscard]] bool go_on_along(const VectorXd& d) const {
        const auto rise = (rows * d).array() / d.norm();
        return ((rise <= 1e-9 || upper.array() == inf) && (rise >= -1e-9 || lower.array() == -inf)).all();
    }
};

}  // namespace test
