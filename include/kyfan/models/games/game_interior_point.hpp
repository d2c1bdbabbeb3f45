#pragma once

#include <Eigen/Cholesky>
#include <kyfan/linalg/held_matrix.hpp>

namespace kyfan::detail {

/// Mehrotra's method for the two linear programs of min over x, max over y of xᵀAy:
///
///     Ay − floor = r ≥ 0,   ceiling − Aᵀx = s ≥ 0,   x·r = y·s = 0,   x and y on simplices.
///
/// The general interior point would factor an unsymmetric matrix of order rows + columns. Here y is eliminated,
/// which leaves one Cholesky factorisation of order `rows`, so A should have no more rows than columns.
template <class Scalar, bool IsSparse>
class GameInteriorPoint {
    using Vector = VectorX<Scalar>;

public:
    using Matrix = std::conditional_t<IsSparse, Eigen::SparseMatrix<Scalar>, MatrixX<Scalar>>;

    explicit GameInteriorPoint(Matrix payoffs) {
        payoffs_.swap(payoffs);
        if constexpr (!IsSparse) {
            payoffs_.array() -= payoffs_.mean();
        }
        payoffs_ /=
            power_of_two_near(payoffs_.blueNorm() / std::sqrt(static_cast<Scalar>(stored_entries(payoffs_) + 1)));
        at_.x = Vector::Constant(payoffs_.rows(), 1 / static_cast<Scalar>(payoffs_.rows()));
        at_.y = Vector::Constant(payoffs_.cols(), 1 / static_cast<Scalar>(payoffs_.cols()));
        at_.r = payoffs_ * at_.y;
        at_.s = payoffs_.transpose() * at_.x;
        const Scalar margin = Scalar(0.01) + at_.s.maxCoeff() - at_.r.minCoeff();
        at_.floor = at_.r.minCoeff() - margin;
        at_.ceiling = at_.s.maxCoeff() + margin;
        at_.r.array() -= at_.floor;
        at_.s = at_.ceiling - at_.s.array();
    }

    /// The strategies. If `pure`, the entries that are on their way to zero are set to it.
    [[nodiscard]] std::pair<Vector, Vector> strategies(bool pure) const {
        const auto normalised = [&](const Vector& weights, const Vector& slacks) {
            const Vector kept =
                (weights.array() < slacks.array() * (pure ? Scalar(1e-3) : 0)).select(Scalar(0), weights);
            return kept.sum() > 0 ? Vector(kept / kept.sum()) : Vector(weights / weights.sum());
        };
        return {normalised(at_.x, at_.r), normalised(at_.y, at_.s)};
    }

    /// One iteration. False when there is no more to gain.
    bool step() {
        const Scalar gap = at_.products();
        if (gap < epsilon<Scalar> || ++iterations_ > 100 || !factor()) {
            return false;
        }
        const Vector xr = -at_.x.cwiseProduct(at_.r);
        const Vector ys = -at_.y.cwiseProduct(at_.s);
        const Variables guess = direction(xr, ys);
        const Scalar share = moved(guess, 1).products() / gap;
        const Scalar target = share * share * share * gap / static_cast<Scalar>(xr.size() + ys.size());
        const Variables next = moved(direction((xr - guess.x.cwiseProduct(guess.r)).array() + target,
                                               (ys - guess.y.cwiseProduct(guess.s)).array() + target),
                                     Scalar(0.995));
        if (!(next.products() < 16 * gap)) {
            return false;
        }
        at_ = next;
        return true;
    }

private:
    struct Variables {
        Vector x, y, r, s;
        Scalar floor = 0;
        Scalar ceiling = 0;

        [[nodiscard]] Scalar products() const { return x.dot(r) + y.dot(s); }
    };

    /// H = diag(r/x) + ÃΘÃᵀ + ρ11ᵀ, where Θ = diag(y/s) and Ã is A less its Θ-weighted mean column. The mean takes
    /// care of Σy = 1. The last term changes no step that keeps Σx = 1, and without it H would tend to a singular
    /// matrix.
    bool factor() {
        weights_ = at_.y.cwiseQuotient(at_.s);
        mean_column_ = payoffs_ * weights_ / weights_.sum();
        for (; regularisation_ < Scalar(1e-6); regularisation_ *= 64) {
            if constexpr (IsSparse) {
                normal_ = payoffs_ * Matrix(weights_.asDiagonal() * payoffs_.transpose());
                normal_.noalias() -= weights_.sum() * mean_column_ * mean_column_.transpose();
            } else {
                scaled_ = (payoffs_.colwise() - mean_column_) * weights_.cwiseSqrt().asDiagonal();
                normal_.setZero(at_.x.size(), at_.x.size());
                normal_.template selfadjointView<Eigen::Lower>().rankUpdate(scaled_);
            }
            penalty_ = std::abs(normal_.diagonal().dot(at_.x)) / static_cast<Scalar>(at_.x.size());
            normal_.array() += penalty_;
            normal_.diagonal() = (1 + regularisation_) * normal_.diagonal() + at_.r.cwiseQuotient(at_.x);
            if (Eigen::LLT<Eigen::Ref<MatrixX<Scalar>>>(normal_).info() == Eigen::Success) {
                response_ = Vector::Ones(at_.x.size());
                solve(response_);
                return true;
            }
        }
        return false;
    }

    void solve(Vector& right) const {
        normal_.template triangularView<Eigen::Lower>().solveInPlace(right);
        normal_.transpose().template triangularView<Eigen::Upper>().solveInPlace(right);
    }

    /// The Newton step that changes x·r and y·s by these amounts. H is very ill-conditioned near the end, so the
    /// step is refined on the equations themselves.
    [[nodiscard]] Variables direction(const Vector& xr_change, const Vector& ys_change) const {
        Variables d{Vector::Zero(at_.x.size()), Vector::Zero(at_.y.size()), {}, {}};
        for (int round = 0;; ++round) {
            d.r = (xr_change - at_.r.cwiseProduct(d.x)).cwiseQuotient(at_.x);
            d.s = (ys_change - at_.s.cwiseProduct(d.y)).cwiseQuotient(at_.y);
            if (round == 3) {
                return d;
            }
            const Vector row_miss = (at_.r + d.r - payoffs_ * (at_.y + d.y)).array() + (at_.floor + d.floor);
            const Vector column_miss =
                (at_.ceiling + d.ceiling) - (at_.s + d.s + payoffs_.transpose() * (at_.x + d.x)).array();
            const Scalar x_miss = 1 - (at_.x + d.x).sum();
            const Scalar y_miss = 1 - (at_.y + d.y).sum();

            const Scalar level = (weights_.dot(column_miss) + y_miss) / weights_.sum();
            Vector x = row_miss + payoffs_ * (weights_.array() * (column_miss.array() - level)).matrix();
            solve(x);
            const Scalar lift = (x_miss - x.sum()) / response_.sum();
            x += lift * response_;
            const Scalar ceiling = mean_column_.dot(x) - level;
            d.x += x;
            d.y.array() += weights_.array() * ((payoffs_.transpose() * x - column_miss).array() - ceiling);
            d.floor += lift - penalty_ * x_miss;
            d.ceiling += ceiling;
        }
    }

    /// Each program goes the whole step, or else this share of the way to its boundary.
    [[nodiscard]] Variables moved(const Variables& d, Scalar share) const {
        const auto fall = [](const Vector& change, const Vector& value) {
            return (-change.array() / value.array()).maxCoeff();
        };
        const Scalar first = share / std::max({share, fall(d.x, at_.x), fall(d.s, at_.s)});
        const Scalar second = share / std::max({share, fall(d.y, at_.y), fall(d.r, at_.r)});
        return {at_.x + first * d.x, at_.y + second * d.y,         at_.r + second * d.r,
                at_.s + first * d.s, at_.floor + second * d.floor, at_.ceiling + first * d.ceiling};
    }

    Matrix payoffs_;
    Variables at_;
    MatrixX<Scalar> scaled_, normal_;
    Vector weights_, mean_column_, response_;
    Scalar penalty_ = 0;  // ρ
    Scalar regularisation_ = 16 * epsilon<Scalar>;
    int iterations_ = 0;
};

}  // namespace kyfan::detail
