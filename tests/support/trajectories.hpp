#pragma once

// The setting of the reference iterates, which come from an independent implementation.

#include <kyfan/kyfan.hpp>
#include <support/classics.hpp>

namespace test {

inline kyfan::Box<> wide() { return {5, -0.5, 0.7}; }
inline kyfan::Box<> narrow() { return {5, 0.05, 0.45}; }
inline VectorXd s() { return vec(0.5, -0.3, 0.1, 0.4, -0.2); }
inline VectorXd u() { return vec(0.1, 0.2, 0.3, 0.15, 0.25); }

inline kyfan::GQK<> banded() {
    MatrixXd matrix = vec(2, 3, 2, 4, 1).asDiagonal();
    matrix.diagonal(1).setConstant(0.5);
    matrix.diagonal(-1).setConstant(0.5);
    return kyfan::GQK(matrix);
}

inline double growth(double k) { return 1 + std::pow(k + 1, -1.1); }
inline double increment(double k) { return std::pow(k + 1, -3); }
inline double reach(double k) { return std::pow(k + 1, -2); }
inline double harmonic(double k) { return 1 / (k + 1); }
inline double half(double k) { return 0.5 + 1 / (k + 2); }
inline double faint(double k) { return 1 / (100 * k + 1); }

inline VectorXd limit_sum(const VectorXd& x) { return x.array() - std::max(0.0, x.sum() - 0.7) / 5; }
inline VectorXd clamp_third(const VectorXd& x) { return vec(x[0], x[1], std::clamp(x[2], -0.1, 0.1)); }

auto on_market(const auto& set, const VectorXd& start, const auto& method) {
    Market market;
    return kyfan::Solver(kyfan::quadratic(std::move(market.p), std::move(market.q), market.offset), set, start,
                         method);
}

auto on_swirl(const auto& method) {
    return kyfan::Solver(kyfan::variational(Field(swirl)), kyfan::Box(3, -0.8, 0.8), vec(-0.5, 0.7, 0.2), method);
}

void check_trajectory(auto solver, const VectorXd& after_one, const VectorXd& after_six) {
    REQUIRE(solver.step());
    CHECK(error(solver.iterate(), after_one) < 1e-8);
    while (solver.iterations() < 6) {
        REQUIRE(solver.step());
    }
    CHECK(error(solver.iterate(), after_six) < 1e-8);
}

}  // namespace test
