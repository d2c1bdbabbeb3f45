#pragma once

#include <Eigen/Cholesky>
#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// F(x,y) = (Ay, −Aᵀx) on two simplices, with its linear system. A general factorisation would be unsymmetric and
/// of order rows + columns. Here y and its multiplier are eliminated, which leaves one Cholesky factorisation of
/// order `rows`, so A should have no more rows than columns.
template <class Scalar, bool IsSparse>
class GameSystem final : public LinearSystem<Scalar>, public Field<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    using Matrix = std::conditional_t<IsSparse, Eigen::SparseMatrix<Scalar>, MatrixX<Scalar>>;

    /// Shifting and scaling the payoffs changes no strategy. Neither may rest on a few huge ones, which
    /// would swamp the rest.
    explicit GameSystem(Matrix payoffs) {
        payoffs_.swap(payoffs);
        if constexpr (!IsSparse) {
            payoffs_.array() -= value_nearest_zero();
        }
        payoffs_ /= power_of_two_near(median_magnitude());
    }

    [[nodiscard]] Index rows() const { return payoffs_.rows(); }
    [[nodiscard]] Index columns() const { return payoffs_.cols(); }

    bool evaluate(In<Scalar> z, Out<Scalar> out) override {
        out.setZero();
        add_product(z, out);
        return true;
    }
    bool linearise(In<Scalar> /*z*/, In<Scalar> /*value*/, In<Scalar> /*units*/) override { return true; }

    using LinearSystem<Scalar>::add_product;
    void add_product(In<Scalar> z, Out<Scalar> out) override {
        out.head(rows()).noalias() += payoffs_ * z.tail(columns());
        out.tail(columns()).noalias() -= payoffs_.transpose() * z.head(rows());
    }

    void add_absolute_product(In<Scalar> z, Out<Scalar> out, bool /*transposed*/) override {
        for_each_entry(payoffs_, [&](Index i, Index j, Scalar payoff) {
            out[i] += std::abs(payoff) * z[rows() + j];
            out[rows() + j] += std::abs(payoff) * z[i];
        });
    }

    void raise_to_entries(In<Scalar> z, Out<Scalar> out) override {
        for_each_entry(payoffs_, [&](Index i, Index j, Scalar payoff) {
            out[i] = std::max(out[i], std::abs(payoff) * z[rows() + j]);
            out[rows() + j] = std::max(out[rows() + j], std::abs(payoff) * z[i]);
        });
    }

    double factor_cost(const StandardForm<Scalar>& /*form*/) override { return cost_for(payoffs_); }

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

    /// The value lies between those of the two players' safest pure strategies.
    [[nodiscard]] Scalar value_nearest_zero() const {
        return std::clamp(Scalar(0), payoffs_.colwise().minCoeff().maxCoeff(),
                          payoffs_.rowwise().maxCoeff().minCoeff());
    }

    /// Of a sample of the payoffs that are not zero.
    [[nodiscard]] Scalar median_magnitude() const {
        std::vector<Scalar> sample;
        const Index stride = (stored_entries(payoffs_) / 1000) | 1;
        Index count = 0;
        for_each_entry(payoffs_, [&](Index /*row*/, Index /*column*/, Scalar payoff) {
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
    bool factor_in(const StandardForm<Scalar>& /*form*/, const Units<Scalar>& units,
                   Definiteness /*definiteness*/) override {
        units_ = units;
        weights_ = this->diagonal().segment(rows(), columns()).cwiseInverse();
        mean_column_ = payoffs_ * weights_ / weights_.sum();
        if constexpr (IsSparse) {
            normal_ = payoffs_ * Matrix(weights_.asDiagonal() * payoffs_.transpose());
            normal_.noalias() -= weights_.sum() * mean_column_ * mean_column_.transpose();
        } else {
            scaled_ = (payoffs_.colwise() - mean_column_) * weights_.cwiseSqrt().asDiagonal();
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
        Vector x = z.head(rows()) - payoffs_ * (weights_.array() * (y.array() - level)).matrix();
        solve_normal(x);
        const Scalar lift = (-of_x - x.sum()) / response_.sum();
        x += lift * response_;
        of_x = -lift - penalty_ * of_x;
        of_y = level + mean_column_.dot(x);
        y = weights_.array() * ((y + payoffs_.transpose() * x).array() - of_y);
        z.head(rows()) = x;
        z.array() /= units_.z.array();
    }

    Matrix payoffs_;
    Units<Scalar> units_;
    MatrixX<Scalar> scaled_, normal_;
    Vector weights_, mean_column_, response_;
    Scalar penalty_ = 0;  // ρ
};

}  // namespace kyfan::detail
