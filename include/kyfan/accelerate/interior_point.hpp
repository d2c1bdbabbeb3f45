#pragma once

#include <kyfan/accelerate/linear_constraints.hpp>
#include <kyfan/linalg/saddle_system.hpp>

namespace kyfan::detail {

/// Solves for x and the multipliers y together, for a monotone F(x) = Mx + q on a polyhedron. With v = (x, s):
///
///     Ax = s,   v in its bounds,   and −g is normal to those bounds at v, where g = (Mx + q + Aᵀy, −y).
///
/// Mehrotra's predictor–corrector method needs a dozen or two factorisations, however degenerate or ill-conditioned
/// the problem. Near its end the active bounds are plain to see, and Newton steps on them give the exact answer.
template <class Scalar, bool IsSparse>
class InteriorPoint {
    using Vector = VectorX<Scalar>;
    using Array = Eigen::Array<Scalar, Eigen::Dynamic, 1>;
    using Matrix = std::conditional_t<IsSparse, Eigen::SparseMatrix<Scalar>, MatrixX<Scalar>>;

public:
    /// Starts near x, where F has the value `field`.
    void pose(Matrix matrix, const Vector& x, const Vector& field, const LinearConstraints<Scalar>& constraints) {
        n_ = x.size();
        m_ = constraints.rows.rows();
        matrix_.swap(matrix);
        rows_ = constraints.rows;
        offset_ = field - matrix_ * x;
        equilibrate(constraints, field);
        system_.pose(matrix_, rows_);

        v_.resize(n_ + m_);
        v_.head(n_) = x.array() / units_.head(n_);
        v_.tail(m_) = rows_ * v_.head(n_);
        y_.setZero(m_);
        fixed_ = below_.bound == above_.bound;
        v_ = fixed_.select(below_.bound, v_);
        const Scalar margin = std::max(Scalar(1), v_.template lpNorm<Eigen::Infinity>() / 8);
        update_forces(v_, y_);
        const Scalar product = margin * std::max(Scalar(1), force_.template lpNorm<Eigen::Infinity>() / 8);
        for (Side* side : {&below_, &above_}) {
            const Array room = side->sign * (v_.array() - side->bound);
            side->present = (room < Scalar(1e15) * margin && !fixed_).template cast<Scalar>();
            side->finite_bound = (side->present > 0).select(side->bound, Scalar(0));
            side->gap = (side->present > 0).select(room.max(margin), Scalar(1));
            side->price = side->present * product / side->gap;
        }
        best_error_ = infinity<Scalar>;
        polish_below_ = Scalar(1e-5);
        iterations_ = idle_ = 0;
    }

    /// One iteration. False when there is no more to gain.
    bool step() {
        const Scalar error = record(v_, y_);
        if (error < polish_below_) {
            polish_below_ = error / 64;
            polish();
            update_forces(v_, y_);
        }
        if (is_exact() || !std::isfinite(error) || ++iterations_ > 200 || ++idle_ > 30) {
            return false;
        }
        stiffness_ = below_.price / below_.gap + above_.price / above_.gap;
        if (!factor(fixed_)) {
            return false;
        }
        const Scalar mean = mean_product(0);
        find_direction(0, false);
        const Scalar predicted = mean > 0 ? mean_product(std::min(Scalar(1), longest_step())) / mean : 0;
        find_direction(mean * predicted * predicted * predicted, true);
        const Scalar length = std::min(Scalar(1), Scalar(0.995) * longest_step());
        v_ += length * move_;
        y_ += length * both_.tail(m_);
        for (Side* side : {&below_, &above_}) {
            side->gap += length * side->gap_move;
            side->price += length * side->price_move;
        }
        return true;
    }

    /// The largest violation of the conditions at the best point, relative to the size of the data.
    [[nodiscard]] Scalar error() const { return best_error_; }
    [[nodiscard]] bool is_exact() const { return best_error_ < 256 * epsilon<Scalar>; }
    [[nodiscard]] Vector x() const { return best_v_.head(n_).array() * units_.head(n_); }
    [[nodiscard]] Vector multipliers() const { return best_y_.array() / units_.tail(m_) * force_unit_; }

private:
    using Mask = Eigen::Array<bool, Eigen::Dynamic, 1>;

    /// The lower or the upper bounds: gap = sign·(v − bound) ≥ 0 is complementary to price ≥ 0.
    struct Side {
        Scalar sign;
        Array bound{}, finite_bound{}, present{}, gap{}, price{}, gap_move{}, price_move{};
    };

    /// Ruiz's scaling of the whole system, so that one small regularisation suits every row.
    void equilibrate(const LinearConstraints<Scalar>& constraints, const Vector& field) {
        Scalar largest = 0;
        for_each_entry(matrix_, [&](Index, Index, Scalar value) { largest = std::max(largest, std::abs(value)); });
        const Scalar size =
            std::max(Scalar(1), (constraints.rows * Vector::Ones(n_)).template lpNorm<Eigen::Infinity>());
        force_unit_ = power_of_two_near(std::max(largest, field.template lpNorm<Eigen::Infinity>() / (16 * size)));
        Array scale = Array::Ones(n_ + m_);
        for (int round = 0; round < 3; ++round) {
            Array longest = Array::Zero(n_ + m_);
            const auto note = [&](Index i, Index j, Scalar value) {
                const Scalar entry = std::abs(value) * scale[i] * scale[j];
                longest[i] = std::max(longest[i], entry);
                longest[j] = std::max(longest[j], entry);
            };
            for_each_entry(matrix_, [&](Index i, Index j, Scalar value) { note(i, j, value / force_unit_); });
            for_each_entry(rows_, [&](Index i, Index j, Scalar value) { note(n_ + i, j, value); });
            scale *= (longest > 0).select(longest.rsqrt(), Scalar(1));
        }
        scale = scale.unaryExpr([](Scalar entry) { return power_of_two_near(entry); });
        const Vector columns = scale.head(n_);
        const Vector row_scale = scale.tail(m_);
        matrix_ = (columns / force_unit_).asDiagonal() * matrix_ * columns.asDiagonal();
        rows_ = row_scale.asDiagonal() * rows_ * columns.asDiagonal();
        offset_.array() *= columns.array() / force_unit_;
        units_ = scale;
        units_.tail(m_) = scale.tail(m_).inverse();
        below_.bound = constraints.lower.array() / units_;
        above_.bound = constraints.upper.array() / units_;
    }

    void update_forces(const Vector& v, const Vector& y) {
        force_.resize(n_ + m_);
        force_.head(n_) = offset_;
        force_.head(n_).noalias() += matrix_ * v.head(n_);
        force_size_ =
            1 + std::max(offset_.template lpNorm<Eigen::Infinity>(), y.template lpNorm<Eigen::Infinity>());
        force_.head(n_).noalias() += rows_.transpose() * y;
        force_.tail(m_) = -y;
        excess_.noalias() = rows_ * v.head(n_);
        excess_ -= v.tail(m_);
    }

    /// Returns the error of the point, and keeps it if it is the best.
    Scalar record(const Vector& v, const Vector& y) {
        update_forces(v, y);
        const Scalar size = 1 + v.template lpNorm<Eigen::Infinity>();
        const Scalar lever = size / std::max(force_size_, size);
        const auto residual = (lever * force_.array()).max(v.array() - above_.bound).min(v.array() - below_.bound);
        const Scalar error = std::max(residual.matrix().template lpNorm<Eigen::Infinity>(),
                                      excess_.template lpNorm<Eigen::Infinity>()) /
                             size;
        if (!force_.allFinite()) {
            return infinity<Scalar>;
        }
        if (error < best_error_) {
            idle_ = error < Scalar(0.9) * best_error_ ? 0 : idle_;
            best_error_ = error;
            best_v_ = v.cwiseMax(below_.bound.matrix()).cwiseMin(above_.bound.matrix());
            best_y_ = y;
        }
        return error;
    }

    /// Factors with `stiffness_` on the diagonal, and no freedom at all for the held entries of v.
    bool factor(const Mask& held) {
        stiffness_ = held.select(1 / (epsilon<Scalar> * epsilon<Scalar>), stiffness_ + regularisation);
        return system_.factor(stiffness_.head(n_).matrix(),
                              (stiffness_.tail(m_).inverse() + regularisation).matrix());
    }

    /// Leaves in `move_` the change of v that the force `pull` causes while Ax − s goes to 0, and that of y in
    /// `both_`.
    template <class Pull>
    void solve(const Pull& pull, const Mask& held) {
        move_ = held.select(Scalar(0), pull);
        both_ = move_;
        both_.tail(m_) = move_.tail(m_).array() / stiffness_.tail(m_) - excess_.array();
        system_.solve(both_);
        move_.tail(m_) = (move_.tail(m_) + both_.tail(m_)).array() / stiffness_.tail(m_);
        move_.head(n_) = both_.head(n_);
        move_ = held.select(Scalar(0), move_);
    }

    /// The Newton step towards gap·price = target, with Mehrotra's second-order term if `corrected`.
    void find_direction(Scalar target, bool corrected) {
        pull_ = -force_;
        for (Side* side : {&below_, &above_}) {
            if (!corrected) {
                side->gap_move = side->price_move = Array::Zero(n_ + m_);
            }
            const Array aim = target - side->gap_move * side->price_move;
            side->gap_move = side->present * (side->sign * (v_.array() - side->finite_bound) - side->gap);
            side->price_move = side->present * (aim - side->price * side->gap_move) / side->gap - side->price;
            pull_ += side->sign * (side->price + side->price_move);
        }
        solve(pull_, fixed_);
        for (Side* side : {&below_, &above_}) {
            side->gap_move += side->present * side->sign * move_.array();
            side->price_move -= side->sign * side->price / side->gap * move_.array();
        }
    }

    [[nodiscard]] Scalar longest_step() const {
        Scalar fastest_fall = tiniest<Scalar>;
        for (const Side* side : {&below_, &above_}) {
            fastest_fall = std::max({fastest_fall, (-side->gap_move / side->gap).maxCoeff(),
                                     (-side->price_move / side->price.max(tiniest<Scalar>)).maxCoeff()});
        }
        return 1 / fastest_fall;
    }

    [[nodiscard]] Scalar mean_product(Scalar length) const {
        const auto total = [&](const Side& side) {
            return length == 0
                       ? (side.gap * side.price).sum()
                       : ((side.gap + length * side.gap_move) * (side.price + length * side.price_move)).sum();
        };
        return (total(below_) + total(above_)) / std::max(Scalar(1), below_.present.sum() + above_.present.sum());
    }

    /// Active-set Newton steps from the interior point. The regularisation keeps whatever the equations leave
    /// free near that point, and repeating the solve takes its bias away.
    void polish() {
        Vector v = v_;
        Vector y = y_;
        Mask at_lower = fixed_ || below_.price > below_.gap;
        Mask at_upper = !at_lower && above_.price > above_.gap;
        for (Scalar before = infinity<Scalar>; !is_exact();) {
            const Mask held = at_lower || at_upper;
            v = at_lower.select(below_.bound, at_upper.select(above_.bound, v));
            stiffness_.setZero(n_ + m_);
            if (!factor(held)) {
                return;
            }
            Scalar last_move = infinity<Scalar>;
            for (int round = 0; round < 12; ++round) {
                update_forces(v, y);
                solve(-force_.array(), held);
                v += move_;
                y += both_.tail(m_);
                const Scalar move = std::max(move_.template lpNorm<Eigen::Infinity>(),
                                             both_.template lpNorm<Eigen::Infinity>() * regularisation);
                if (!(move < std::exchange(last_move, move) / 2) || move < epsilon<Scalar>) {
                    break;
                }
            }
            const Scalar error = record(v, y);
            if (!(error < std::exchange(before, error) / 4)) {
                return;
            }
            at_lower = fixed_ || (at_lower && force_.array() >= 0) || v.array() < below_.bound;
            at_upper = !at_lower && ((at_upper && force_.array() <= 0) || v.array() > above_.bound);
        }
    }

    static constexpr Scalar regularisation = Scalar(1e-9);

    Index n_ = 0;
    Index m_ = 0;
    Matrix matrix_;
    Eigen::SparseMatrix<Scalar> rows_;
    Vector offset_;
    Array units_;  // of v
    Scalar force_unit_ = 1;
    std::conditional_t<IsSparse, SparseSaddleSystem<Scalar>, DenseSaddleSystem<Scalar>> system_;

    Vector v_, y_, force_, excess_, move_, both_, best_v_, best_y_;
    Array stiffness_, pull_;
    Mask fixed_;
    Side below_{1};
    Side above_{-1};
    Scalar force_size_ = 1;
    Scalar best_error_ = infinity<Scalar>;
    Scalar polish_below_ = 0;
    int iterations_ = 0;
    int idle_ = 0;
};

}  // namespace kyfan::detail
