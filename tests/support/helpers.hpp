#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <functional>
#include <limits>
#include <random>
#include <stdexcept>
#include <string>
#include <support/catch.hpp>

namespace test {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

// Unoptimised and under AddressSanitizer, Eigen is a hundred times slower, so long loops over seeds take longer
// strides.
#ifdef KYFAN_SANITIZED
inline constexpr int seed_stride = 7;
#else
inline constexpr int seed_stride = 1;
#endif

/// One type for every F, so that a solver is compiled once for each set.
using Field = std::function<VectorXd(const VectorXd&)>;

template <class... Numbers>
VectorXd vec(Numbers... numbers) {
    return Eigen::Matrix<double, sizeof...(Numbers), 1>{{static_cast<double>(numbers)...}};
}

/// F_i(x) = function(x_i).
inline Field entrywise(const std::function<double(double)>& function) {
    return [function](const VectorXd& x) -> VectorXd { return x.unaryExpr(function); };
}

inline Field linear(const MatrixXd& matrix, const VectorXd& offset) {
    return [=](const VectorXd& x) -> VectorXd { return matrix * x + offset; };
}

/// The maximum norm of the difference; infinite if the sizes differ or an entry is not finite.
template <class Left, class Right>
double error(const Left& left, const Right& right) {
    if (left.rows() != right.rows() || left.cols() != right.cols()) {
        return inf;
    }
    const MatrixXd difference =
        (left.template cast<long double>() - right.template cast<long double>()).template cast<double>();
    return difference.allFinite() ? difference.lpNorm<Eigen::Infinity>() : inf;
}

/// Whether the action throws that exception, with these words in its message.
template <class Exception = std::invalid_argument, class Action>
bool refuses(Action&& action, const std::string& words) {
    try {
        static_cast<void>(action());
    } catch (const Exception& failure) {
        UNSCOPED_INFO(failure.what());
        return std::string(failure.what()).find(words) != std::string::npos;
    }
    return false;
}

/// The same numbers with every standard library.
class Random {
public:
    explicit Random(int seed) : engine_(static_cast<unsigned>(seed)) {}

    double real(double low = -1, double high = 1) {
        return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
    }
    int integer(int low, int high) {
        return low + static_cast<int>(engine_() % static_cast<unsigned>(high - low + 1));
    }
    bool one_in(int count) { return integer(1, count) == 1; }
    double magnitude(int low, int high) { return std::pow(10.0, integer(low, high)); }

    MatrixXd matrix(Index rows, Index cols, double low = -1, double high = 1) {
        return MatrixXd::NullaryExpr(rows, cols, [&] { return real(low, high); });
    }
    VectorXd vector(Index size, double low = -1, double high = 1) { return matrix(size, 1, low, high); }

    /// A positive semidefinite matrix of this rank, plus a skew one.
    MatrixXd monotone(Index size, Index rank, double skew = 1) {
        const MatrixXd factor = matrix(size, rank);
        const MatrixXd turn = skew * matrix(size, size);
        return factor * factor.transpose() + turn - turn.transpose();
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace test
