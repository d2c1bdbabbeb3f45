#pragma once

#include <kyfan/core/concepts.hpp>
#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/linalg/probe.hpp>

namespace kyfan::detail {

// The Jacobian of F as a matrix, from the best source there is. `update(problem, point)` moves it to a point
// and says whether it is finite; `evaluations(n)` is what that costs.

/// Up to this size, Newton's workspace is taken at the start, so that no iteration allocates.
inline constexpr Index largest_preallocated = 100;

/// F is affine. A sum such as P + Q is formed when first needed.
template <class Problem>
class ConstantJacobian {
    using Given = decltype(std::declval<const typename Problem::Function&>().jacobian());

public:
    using Matrix = std::remove_cvref_t<Given>;
    static constexpr bool exact = true;

    explicit ConstantJacobian(const Problem& /*problem*/) {}
    static double evaluations(Index /*size*/) { return 0; }

    bool update(const Problem& problem, const typename Problem::Point& /*at*/) {
        if constexpr (std::is_reference_v<Given>) {
            matrix_ = &problem.function().jacobian();
        } else if (std::exchange(revision_, problem.matrix_revision()) != problem.matrix_revision()) {
            matrix_ = problem.function().jacobian();
        }
        return true;
    }

    [[nodiscard]] const Matrix& matrix() const {
        if constexpr (std::is_reference_v<Given>) {
            return *matrix_;
        } else {
            return matrix_;
        }
    }

private:
    std::conditional_t<std::is_reference_v<Given>, const Matrix*, Matrix> matrix_{};
    int revision_ = -1;
};

template <class Problem>
class GivenJacobian {
    using Vector = typename Problem::Vector;

public:
    using Matrix = decltype(evaluated(
        std::declval<const typename Problem::Function&>().jacobian(std::declval<const Vector&>())));
    static constexpr bool exact = false;

    explicit GivenJacobian(const Problem& /*problem*/) {}
    static double evaluations(Index /*size*/) { return 2; }

    bool update(const Problem& problem, const typename Problem::Point& at) {
        matrix_ = evaluated(problem.function().jacobian(at.x()));
        if constexpr (Distributed<Matrix>) {
            return true;  // a NaN shows in the step
        } else {
            require_square("the Jacobian", matrix_, "the size of x", at.x().size());
            return std::isfinite(matrix_.sum());
        }
    }

    [[nodiscard]] const Matrix& matrix() const { return matrix_; }

private:
    Matrix matrix_;
};

/// Forward differences, taken within the bounds of the box.
template <class Problem>
class DifferenceJacobian {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;

public:
    using Matrix = MatrixX<Scalar>;
    static constexpr bool exact = false;

    explicit DifferenceJacobian(const Problem& problem) {
        if (problem.dimension() <= largest_preallocated) {
            probe_ = value_ = problem.zero();
            matrix_.resize(problem.dimension(), problem.dimension());
        }
    }

    static double evaluations(Index size) { return size <= largest ? static_cast<double>(size) : infinity<double>; }

    bool update(Problem& problem, const typename Problem::Point& at) {
        const Vector& x = at.x();
        matrix_.setZero(x.size(), x.size());
        probe_ = value_ = x;
        for (Index j = 0; j < x.size(); ++j) {
            const Scalar length = 8 * std::sqrt(epsilon<Scalar>) * std::max(Scalar(1), std::abs(x[j]));
            const Scalar above = std::min(x[j] + length, problem.bounds().upper()[j]);
            const Scalar below = std::max(x[j] - length, problem.bounds().lower()[j]);
            probe_[j] = 2 * (above - x[j]) >= x[j] - below ? above : below;
            if (probe_[j] != x[j]) {
                if (!problem.evaluate(probe_, value_)) {
                    return false;
                }
                matrix_.col(j) = (value_ - at.field()) / (probe_[j] - x[j]);
            }
            probe_[j] = x[j];
        }
        return true;
    }

    [[nodiscard]] const Matrix& matrix() const { return matrix_; }

private:
    static constexpr Index largest = 2000;

    Matrix matrix_;
    Vector probe_, value_;
};

/// On several processes, a matrix is of use only if it spans them.
template <class Problem>
concept HasJacobian = Distributed<typename Problem::Function> == Distributed<typename Problem::Space> &&
                      (HasConstantJacobian<typename Problem::Function> ||
                       requires(const Problem& problem) { problem.function().jacobian(problem.zero()); });

template <class Problem>
auto make_jacobian(const Problem& problem) {
    if constexpr (HasConstantJacobian<typename Problem::Function>) {
        return ConstantJacobian<Problem>(problem);
    } else if constexpr (HasJacobian<Problem>) {
        return GivenJacobian<Problem>(problem);
    } else {
        return DifferenceJacobian<Problem>(problem);
    }
}

}  // namespace kyfan::detail
