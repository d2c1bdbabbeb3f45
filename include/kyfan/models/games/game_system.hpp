#pragma once

#include <Eigen/Cholesky>
#include <kyfan/problem/linear_system.hpp>

namespace kyfan::detail {

/// The linear system of F(x,y) = (Ay, −Aᵀx) on two simplices. A general factorisation would be unsymmetric and
/// of order rows + columns. Here y and its multiplier are eliminated, which leaves one Cholesky factorisation of
/// order `rows`, so A should have no more rows than columns.
template <class Scalar, bool IsSparse>
class GameSystem final : public LinearSystem<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    using Matrix = std::conditional_t<IsSparse, Eigen::SparseMatrix<Scalar>, MatrixX<Scalar>>;

    /// Shifting and scaling the payoffs changes no strategy. Neither may rest on a few huge ones, which
    /// would swamp the rest.
    explicit GameSystem(Matrix payoffs) {
        if constexpr (!IsSparse) {
            payoffs.array() -= value_nearest_zero(payoffs);
        }
        payoffs /= power_of_two_near(median_magnitude(payoffs));
        const auto shared = std::make_shared<Matrix>();
        shared->swap(payoffs);
        payoffs_ = shared;
    }

    using LinearSystem<Scalar>::add_product;
    void add_product(In<Scalar> z, Out<Scalar> out) override {
        out.head(rows()).noalias() += payoffs() * z.tail(columns());
        out.tail(columns()).noalias() -= payoffs().transpose() * z.head(rows());
    }

    void add_absolute_product(In<Scalar> z, Out<Scalar> out, bool /*transposed*/) override {
        for_each_entry(payoffs(), [&](Index i, Index j, Scalar payoff) {
            out[i] += std::abs(payoff) * z[rows() + j];
            out[rows() + j] += std::abs(payoff) * z[i];
        });
    }

    void raise_to_entries(In<Scalar> z, Out<Scalar> out) override {
        for_each_entry(payoffs(), [&](Index i, Index j, Scalar payoff) {
            out[i] = std::max(out[i], std::abs(payoff) * z[rows() + j]);
            out[rows() + j] = std::max(out[rows() + j], std::abs(payoff) * z[i]);
        });
    }

    double factor_cost(const StandardForm<Scalar>& /*form*/) override { return cost_for(payoffs()); }

    /// The same, before a system is made.
    template <class Payoffs>
    static double cost_for(const Payoffs& payoffs) {
        const auto order = static_cast<double>(std::min(payoffs.rows(), payoffs.cols()));
        const auto entries = static_cast<double>(stored_entries(payoffs));
        const double product = entries * entries / static_cast<double>(std::max(payoffs.rows(), payoffs.cols()));
        const double iteration = 4 * entries + 200 * static_cast<double>(payoffs.rows() + payoffs.cols());
        // Dense kernels do about eight operations in the time of one in a product.
        const double factorisation = ((IsSparse ? 16 : 1) * product + order * order * order / 3) / 8;
        return order > largest_order ? infinity<double> : factorisation / iteration;
    }

private:
    /// Beyond this the dense factor would take gigabytes.
    static constexpr double largest_order = 15'000;

    [[nodiscard]] const Matrix& payoffs() const { return *payoffs_; }
    [[nodiscard]] Index rows() const { return payoffs_->rows(); }
    [[nodiscard]] Index columns() const { return payoffs_->cols(); }

    /// The value lies between those of the two players' safest pure strategies.
    static Scalar value_nearest_zero(const Matrix& payoffs) {
        return std::clamp(Scalar(0), payoffs.colwise().minCoeff().maxCoeff(),
                          payoffs.rowwise().maxCoeff().minCoeff());
    }

    /// Of a sample of the payoffs that are not zero.
    static Scalar median_magnitude(const Matrix& payoffs) {
        std::vector<Scalar> sample;
        const Index stride = (stored_entries(payoffs) / 1000) | 1;
        Index count = 0;
        for_each_entry(payoffs, [&](Index /*row*/, Index /*column*/, Scalar payoff) {
            if (payoff != 0 && count++ % stride == 0) {
                sample.push_back(std::abs(payoff));
            }
        });
        std::ranges::sort(sample);
        return sample.empty() ? 0 : sample[sample.size() / 2];
    }

    /// H = Dₓ + ÃΘÃᵀ + ρ11ᵀ, where Θ is the inverse of Dᵧ and Ã is A less its Θ-weighted mean column. The mean
    /// takes care of Σy = 1. The last term changes no step that keeps Σx = 1, and without it H would tend to a
    /// singular matrix. The two rows need no regularisation, and get none.
    bool factor_in(const StandardForm<Scalar>& /*form*/, const Units<Scalar>& units, Definiteness /*definiteness*/,
                   const Deadline& /*deadline*/) override {
        units_ = units;
        weights_ = this->diagonal().segment(rows(), columns()).cwiseInverse();
        mean_column_ = payoffs() * weights_ / weights_.sum();
        if constexpr (IsSparse) {
            normal_ = payoffs() * Matrix(weights_.asDiagonal() * payoffs().transpose());
            normal_.noalias() -= weights_.sum() * mean_column_ * mean_column_.transpose();
        } else {
            scaled_ = (payoffs().colwise() - mean_column_) * weights_.cwiseSqrt().asDiagonal();
            normal_.setZero(rows(), rows());
            normal_.template selfadjointView<Eigen::Lower>().rankUpdate(scaled_);
        }
        penalty_ = std::abs(normal_.diagonal().mean()) / static_cast<Scalar>(rows());
        normal_.array() += penalty_;
        // A held strategy gets a diagonal so large that it cannot move, yet finite.
        const Scalar held = (1 + normal_.diagonal().maxCoeff()) / (epsilon<Scalar> * epsilon<Scalar>);
        normal_.diagonal() =
            (1 + 64 * epsilon<Scalar>)*normal_.diagonal() + this->diagonal().head(rows()).cwiseMin(held);
        if (!std::isfinite(penalty_) || Eigen::LLT<Eigen::Ref<MatrixX<Scalar>>>(normal_).info() != Eigen::Success) {
            return false;
        }
        response_ = Vector::Ones(rows());
        solve_normal(response_);
        return true;
    }

    void solve_normal(Vector& right) const {
        normal_.template triangularView<Eigen::Lower>().solveInPlace(right);
        normal_.transpose().template triangularView<Eigen::Upper>().solveInPlace(right);
    }

    /// The unknowns are x, y, and the multipliers of their two sums.
    void solve_scaled(Vector& z) override {
        z.array() *= units_.g.array();
        auto y = z.segment(rows(), columns());
        Scalar& of_x = z[z.size() - 2];
        Scalar& of_y = z[z.size() - 1];
        const Scalar level = (weights_.dot(y) + of_y) / weights_.sum();
        Vector x = z.head(rows()) - payoffs() * (weights_.array() * (y.array() - level)).matrix();
        solve_normal(x);
        const Scalar lift = (-of_x - x.sum()) / response_.sum();
        x += lift * response_;
        of_x = -lift - penalty_ * of_x;
        of_y = level + mean_column_.dot(x);
        y = weights_.array() * ((y + payoffs().transpose() * x).array() - of_y);
        z.head(rows()) = x;
        z.array() /= units_.z.array();
    }

    std::shared_ptr<const Matrix> payoffs_;
    Units<Scalar> units_;
    MatrixX<Scalar> scaled_, normal_;
    Vector weights_, mean_column_, response_;
    Scalar penalty_ = 0;  // ρ
};

}  // namespace kyfan::detail
