#pragma once

#include <kyfan/newton/newton_equations.hpp>

namespace kyfan::detail {

/// The small proximal term on x and y that makes every system of an interior point solvable, whatever the ranks of
/// M and A, and keeps the iterates from drifting along an unbounded set of solutions. If it is too large,
/// refinement cannot take it out. If it is too small, factors without pivoting are unstable.
template <class Scalar>
class Regularisation {
public:
    explicit Regularisation(bool pivots = false) : pivots_(pivots) {}

    [[nodiscard]] Damping<Scalar> damping() const {
        return {proximity_, size_, pivots_ ? Definiteness::unknown : Definiteness::monotone};
    }

    /// The same for the equations of an active set.
    [[nodiscard]] Damping<Scalar> damping_without_barrier() const {
        Damping<Scalar> added = damping();
        added.regularisation *= pivots_ ? 1 : rise;  // no barrier term then helps to keep the factors stable
        return added;
    }

    /// Learns from a solve that aimed at the error `goal`, and whose solution has `length()` in units. False
    /// if the solution is not to be used. The term falls only if it `holds_back` the gap: where it merely checks a
    /// drift along the solutions, a smaller one would leave the same error after a longer drift.
    bool accepts(const Leftover<Scalar>& left, Scalar goal, const auto& length, const auto& holds_back) {
        if (left.error <= near_miss * goal) {
            return true;
        }
        // Stable factors leave no error but this term times the solution.
        const bool is_stable = left.error <= near_miss * size_ * length();
        if (!(left.error < useless_share * left.right_side)) {
            swamps_ = is_stable;
            return false;
        }
        if (!is_stable) {
            return pivots_;
        }
        size_ = holds_back(size_) ? std::max(least_size_, size_ / fall) : size_;
        return true;
    }

    /// Where F is not monotone the path may turn back, and the steps jam. A proximal term in the model itself then
    /// leads past. Learns from the longest step that a direction allows; false if it should be found again.
    bool accepts_length(Scalar length) {
        if (length < jammed && proximity_ < 1) {
            proximity_ = std::max(first_proximity, proximity_ * proximity_rise);
            return false;
        }
        proximity_ /= length > unhindered ? proximity_fall : 1;
        return true;
    }

    /// After factors or their solution have failed. False if nothing is left to try.
    bool recover() {
        if (std::exchange(swamps_, false) && size_ > least_size_) {
            size_ = std::max(least_size_, size_ / fall);
            return true;
        }
        if (std::exchange(pivots_, true)) {
            least_size_ = size_ *= rise;
        }
        return size_ < most;
    }

private:
    /// Below the first of these it is lost in rounding, and above the second it slows the steps.
    static constexpr Scalar least = Scalar(1e-13);
    static constexpr Scalar most = Scalar(1e-5);
    /// It rises faster than it falls, since a failure costs an iteration.
    static constexpr Scalar fall = 10;
    static constexpr Scalar rise = 30;
    /// Both the goal and the bound on the error are rough.
    static constexpr Scalar near_miss = 8;
    /// A direction with this share of error in it leads nowhere.
    static constexpr Scalar useless_share = Scalar(0.1);
    /// A monotone problem seldom has steps as short as the first of these.
    static constexpr Scalar jammed = Scalar(0.05);
    static constexpr Scalar unhindered = Scalar(0.5);
    /// It slows the fall of the errors in the equations, so it starts small and goes again.
    static constexpr Scalar first_proximity = Scalar(1e-4);
    static constexpr Scalar proximity_rise = 10;
    static constexpr Scalar proximity_fall = 3;

    bool pivots_;
    bool swamps_ = false;  // the last solution was lost to this term, as on a very fine mesh
    Scalar proximity_ = 0;
    Scalar size_ = least_unpivoted<Scalar>;
    Scalar least_size_ = least;
};

}  // namespace kyfan::detail
