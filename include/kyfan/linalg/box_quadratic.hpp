#pragma once

#include <algorithm>
#include <kyfan/linalg/submatrix.hpp>

namespace kyfan::detail {

/// Minimises ½xᵀHx − cᵀx over a box, for a positive definite H, by an active-set method: Newton steps on
/// the free variables, with a search along the projected path so that many bounds change at once.
/// Every step descends, so no face is visited twice. The factorisation is kept from call to call.
template <class Scalar, bool IsSparse>
class BoxQuadratic {
public:
    explicit BoxQuadratic(Index capacity = 0) : free_(capacity), solver_(capacity), work_(capacity, columns) {}

    /// To be called whenever H changes.
    void forget() { factored_ = false; }

    /// Starts from `x`, which must lie in the box. False if H is not positive definite to rounding.
    template <class Matrix>
    bool minimise(const Matrix& hessian, In<Scalar> linear, In<Scalar> lower, In<Scalar> upper, Out<Scalar> x) {
        size_ = x.size();
        if (size_ > work_.rows()) {
            work_.resize(size_, columns);
        }
        bool on_face_minimum = true;
        for (Index step = 0; step < 100 + 20 * size_; ++step) {
            gradient().noalias() = hessian * x;
            gradient() -= linear;
            const Scalar spread = on_face_minimum ? (hessian.diagonal().cwiseSqrt().cwiseProduct(x)).norm() : 0;
            const bool changed = free_.select(size_, [&](Index i) {
                // Bounds are released only at the minimum of a face, and never by rounding error.
                const Scalar noise =
                    4 * epsilon<Scalar> * (std::abs(linear[i]) + std::sqrt(hessian.coeff(i, i)) * spread);
                const bool rises = on_face_minimum ? gradient()[i] < -noise : direction()[i] > 0;
                const bool falls = on_face_minimum ? gradient()[i] > noise : direction()[i] < 0;
                return (x[i] > lower[i] || rises) && (x[i] < upper[i] || falls);
            });
            if (step > 0 && on_face_minimum && !changed) {
                return true;
            }
            if (changed || !factored_) {
                factored_ = solver_.factor(hessian, free_, [](Index) { return Scalar(0); });
                if (!factored_) {
                    return false;
                }
            }
            direction() = -gradient();
            solve_free(direction());
            const Step taken = search(hessian, lower, upper, x);
            if (taken == Step::none && on_face_minimum) {
                return true;
            }
            on_face_minimum = taken != Step::blocked;
        }
        return true;
    }

    /// Applies the derivative of the last minimiser with respect to c.
    void solve_free(Out<Scalar> vector) {
        solver_.solve(free_, vector);
        for (Index i = 0, k = 0; i < vector.size(); ++i) {
            if (k < free_.size() && free_[k] == i) {
                ++k;
            } else {
                vector[i] = 0;
            }
        }
    }

private:
    enum class Step { none, blocked, full };
    static constexpr Index columns = 4;

    auto gradient() { return work_.col(0).head(size_); }
    auto direction() { return work_.col(1).head(size_); }
    auto move() { return work_.col(2).head(size_); }
    auto bent_move() { return work_.col(3).head(size_); }

    template <class Matrix>
    Step search(const Matrix& hessian, In<Scalar> lower, In<Scalar> upper, Out<Scalar> x) {
        const auto reach = [&](Index i) {
            const Scalar rate = direction()[i];
            return rate == 0 ? infinity<Scalar> : ((rate > 0 ? upper[i] : lower[i]) - x[i]) / rate;
        };
        Scalar first_bound = infinity<Scalar>;
        for (Index i = 0; i < size_; ++i) {
            first_bound = std::min(first_bound, reach(i));
        }
        Scalar length = 1;
        constexpr Scalar shortest = Scalar(1) / 1024;
        while (length > first_bound) {
            move() = (length * direction()).cwiseMax(lower - x).cwiseMin(upper - x);
            bent_move().noalias() = hessian * move();
            if (move().dot(gradient() + bent_move() / 2) < 0) {
                break;
            }
            length = length > shortest ? std::max(length / 4, first_bound) : first_bound;
        }
        bool moved = false;
        for (Index i = 0; i < size_; ++i) {
            const Scalar bound = direction()[i] > 0 ? upper[i] : lower[i];
            const Scalar next =
                reach(i) <= length ? bound : std::clamp(x[i] + length * direction()[i], lower[i], upper[i]);
            moved = moved || next != x[i];
            x[i] = next;
        }
        if (first_bound < 1) {
            return Step::blocked;
        }
        return moved ? Step::full : Step::none;
    }

    Subset free_;
    SubmatrixSolver<Scalar, IsSparse> solver_;
    MatrixX<Scalar> work_;
    Index size_ = 0;
    bool factored_ = false;
};

}  // namespace kyfan::detail
