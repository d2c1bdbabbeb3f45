#pragma once

// Published problems with their published answers.

#include <support/helpers.hpp>

namespace test {

/// The five-variable market f(x,y) = ⟨Px + Qy + q, y − x⟩ of Tran, Muu and Nguyen.
struct Market {
    MatrixXd p{{3.1, 2, 0, 0, 0}, {2, 3.6, 0, 0, 0}, {0, 0, 3.5, 2, 0}, {0, 0, 2, 3.3, 0}, {0, 0, 0, 0, 3}};
    MatrixXd q{{1.6, 1, 0, 0, 0}, {1, 1.6, 0, 0, 0}, {0, 0, 1.5, 1, 0}, {0, 0, 1, 1.5, 0}, {0, 0, 0, 0, 2}};
    VectorXd offset = vec(1, -2, -1, 2, -1);
    /// On [−5,5]⁵, by Cramer's rule on the blocks of P + Q.
    VectorXd solution = vec(-140.0 / 193, 155.0 / 193, 18.0 / 25, -13.0 / 15, 0.2);

    [[nodiscard]] Field field() const { return linear(p + q, offset); }
};

inline VectorXd swirl(const VectorXd& x) {
    const MatrixXd matrix{{1, 2, 0}, {-2, 0.5, 1}, {0, -1, 1.5}};
    return matrix * x + vec(-2, 1, 0.5) + 0.2 * x.array().cube().matrix();
}

inline VectorXd rotation(const VectorXd& x) { return vec(x[1], -x[0]); }

/// The five-point Laplacian on a square grid, with an upwind term.
inline Sparse mesh(int side, double drift) {
    std::vector<Eigen::Triplet<double>> entries;
    for (int k = 0; k < side * side; ++k) {
        entries.emplace_back(k, k, 4 + drift);
        if (k % side > 0) {
            entries.insert(entries.end(), {{k, k - 1, -1}, {k - 1, k, -1}});
        }
        if (k >= side) {
            entries.insert(entries.end(), {{k, k - side, -1 - drift}, {k - side, k, -1}});
        }
    }
    Sparse matrix(Index{side} * side, Index{side} * side);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
}

struct Classic {
    std::string name;
    Field field;
    std::vector<VectorXd> starts;
    std::vector<VectorXd> solutions;
};

inline Field oligopoly(double gamma, double scale, const VectorXd& cost, const VectorXd& beta,
                       double demand = 5000) {
    return [=](const VectorXd& output) -> VectorXd {
        const double price = std::pow(demand / output.sum(), 1 / gamma);
        return cost.array() + (scale * output.array()).pow(1 / beta.array()) - price +
               output.array() * price / (gamma * output.sum());
    };
}

/// Murphy, Sherali and Soyster (1982) in both versions, and Harker (1988).
inline std::vector<Classic> oligopolies() {
    const VectorXd cost = vec(10, 8, 6, 4, 2);
    const VectorXd beta = vec(1.2, 1.1, 1, 0.9, 0.8);
    const std::vector<VectorXd> starts{VectorXd::Constant(5, 10), VectorXd::Ones(5)};
    return {
        {"five firms, L = 1/5",
         oligopoly(1.1, 0.2, cost, beta),
         starts,
         {vec(36.932510815736, 41.818141660438, 43.706578522274, 42.659239743305, 39.178952516625)}},
        {"five firms, L = 5",
         oligopoly(1.1, 5, cost, beta),
         starts,
         {vec(15.429307572204, 12.498581730618, 9.663472971569, 7.165093512891, 5.132566179254)}},
        {"ten firms",
         oligopoly(1.2, 10, vec(5, 3, 8, 5, 1, 3, 7, 4, 6, 3), vec(1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75)),
         {VectorXd::Ones(10), VectorXd::Constant(10, 10), vec(1, 1.2, 1.4, 1.6, 1.8, 2.1, 2.3, 2.5, 2.7, 2.9),
          vec(7, 4, 3, 1, 18, 4, 1, 6, 3, 2)},
         {vec(7.441546697059, 4.097810447347, 2.590643747439, 0.935385768072, 17.948952342007, 4.097810447347,
              1.304725757680, 5.590082543558, 3.222179453825, 1.677094316839)}}};
}

/// The pollution game of Haurie and Krawczyk (1997). The first two rows are the shared limits.
struct RiverBasin {
    MatrixXd matrix{{0.04, 0.01, 0.01}, {0.01, 0.12, 0.01}, {0.01, 0.01, 0.04}};
    VectorXd offset = vec(-2.90, -2.88, -2.85);
    MatrixXd rows{{3.25, 1.25, 4.125}, {2.2915, 1.5625, 2.8125}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    VectorXd lower = vec(-inf, -inf, 0, 0, 0);
    VectorXd upper = vec(100, 100, inf, inf, inf);
    VectorXd solution = vec(21.144796015410, 16.027853447025, 2.725962700882);
    VectorXd multipliers = vec(0.574359999355, 0, 0, 0, 0);
};

/// Dantzig's transport problem as an LCP in six shipments, two plant prices and three market prices.
struct Transport {
    MatrixXd matrix = MatrixXd::Zero(11, 11);
    VectorXd offset = vec(0.225, 0.153, 0.162, 0.225, 0.162, 0.126, 350, 600, -325, -300, -275);

    Transport() {
        for (Index route = 0; route < 6; ++route) {
            matrix(route, 6 + route / 3) = 1;
            matrix(route, 8 + route % 3) = -1;
        }
        matrix -= matrix.transpose().eval();
    }

    /// The solutions form a segment.
    static double distance_to_solutions(const VectorXd& x) {
        const double t = std::clamp(x[0], 0.0, 50.0);
        return error(x, vec(t, 300, 0, 325 - t, 0, 275, 0, 0, 0.225, 0.153, 0.126));
    }
};

}  // namespace test
