#pragma once

#include <array>
#include <kyfan/core/concepts.hpp>
#include <kyfan/problem/standard_form.hpp>

namespace kyfan {
namespace detail {
template <class Scalar, class Space>
class SimplexProjector;
}

/// {x : x ≥ 0, Σx = total}. In a weighted space the sum is weighted, as an integral would be.
template <std::floating_point Scalar = double>
class Simplex {
public:
    using Vector = detail::VectorX<Scalar>;  ///< See `FeasibleSet`.
    static constexpr bool divisible = true;

    /// The total must be finite and at least 0.
    explicit Simplex(Index dimension, std::type_identity_t<Scalar> total = 1)
        : dimension_(detail::checked_dimension("Simplex: the dimension", dimension)), total_(total) {
        detail::require_nonnegative("Simplex: total", static_cast<double>(total));
    }

    [[nodiscard]] Index dimension() const { return dimension_; }  ///< See `FeasibleSet`.
    [[nodiscard]] Scalar total() const { return total_; }         ///< What the entries add up to.

    template <class Target>
    void tighten_bounds(detail::Out<Target> lower, detail::Out<Target> /*upper*/) const {
        lower.setZero();
    }

    template <class Target>
    void add_rows_to(detail::StandardForm<Target>& form, Index start) const {
        const Index row = form.add_row(total_, total_);
        for (Index j = 0; j < dimension_; ++j) {
            form.add_entry(row, start + j, Scalar(1));
        }
    }

    template <class X, class Space>
    [[nodiscard]] detail::SimplexProjector<typename X::Scalar, Space> projector(const Space& space) const {
        return {dimension_, static_cast<typename X::Scalar>(total_), space};
    }

private:
    Index dimension_;
    Scalar total_;
};

/// The scalar type is that of the total; an integer counts as double.
template <class Total>
Simplex(Index, Total) -> Simplex<detail::Real<Total>>;

namespace detail {

/// The projection is max(target − threshold, 0). Newton's method on the threshold rises to it from below in
/// a few steps, each over the entries that are still above it (Michelot's algorithm), so nothing is sorted.
template <class Scalar, class Space>
class SimplexProjector {
public:
    SimplexProjector(Index dimension, Scalar total, Space space)
        : total_(total), space_(std::move(space)), heights_(dimension), weights_(Space::weighted ? dimension : 0) {}

    void project(In<Scalar> target, Out<Scalar> nearest) {
        top_ = space_.max(target);
        if (top_ == -infinity<Scalar> && total_ > 0) {
            throw Breakdown(Status::infeasible);
        }
        // Heights are measured from the top, where they are exact however large the target is.
        const auto heights = target.array().template cast<Wide>() - static_cast<Wide>(top_);
        Wide floor = Space::weighted ? -infinity<Wide> : -total_;
        Tally tally = keep_above(
            floor, target.size(), [&](Index i) { return heights[i]; }, [&](Index i) { return space_.weight(i); });
        for (Wide count = infinity<Wide>; tally.count < count && tally.count > 0;) {
            count = tally.count;
            floor = std::max(floor, (tally.sum - total_) / tally.weight);
            tally = keep_above(
                floor, kept_, [&](Index k) { return heights_[k]; },
                [&](Index k) { return Space::weighted ? weights_[k] : 1; });
        }
        // The floor is rounded, and many entries may share its error.
        const Wide remainder = tally.count > 0 ? (tally.clearance - total_) / tally.weight : 0;
        nearest = ((heights - floor) - remainder).max(Wide(0)).template cast<Scalar>();
        depth_ = static_cast<Scalar>(floor + remainder);
    }

    void normal(In<Scalar> target, In<Scalar> /*nearest*/, Out<Scalar> out) const {
        out = target.cwiseMin(top_ + depth_);
    }

    [[nodiscard]] Index rows() const { return 1; }

    template <class Target>
    void write_row_multipliers(Out<Target> out) const {
        out[0] = static_cast<Target>(top_) + static_cast<Target>(depth_);
    }

private:
    using Wide = AtLeastDouble<Scalar>;

    struct Tally {
        Wide count;
        Wide weight;
        Wide sum;
        Wide clearance;
    };

    /// Packs the entries that reach `floor` at the front of the workspace, without a branch to mispredict.
    template <class Height, class Weight>
    Tally keep_above(Wide floor, Index size, const Height& height, const Weight& weight) {
        Index kept = 0;
        for (Index i = 0; i < size; ++i) {
            const Wide value = height(i);
            heights_[kept] = value;
            if constexpr (Space::weighted) {
                weights_[kept] = static_cast<Wide>(weight(i));
            }
            kept += value >= floor ? 1 : 0;
        }
        kept_ = kept;
        const auto heights = heights_.head(kept).array();
        std::array<Wide, 4> sums{};
        if constexpr (Space::weighted) {
            const auto weights = weights_.head(kept).array();
            sums = {Wide(kept), weights.sum(), (weights * heights).sum(), (weights * (heights - floor)).sum()};
        } else {
            sums = {Wide(kept), Wide(kept), heights.sum(), (heights - floor).sum()};
        }
        space_.add_across(std::span<Wide>(sums));
        return {sums[0], sums[1], sums[2], sums[3]};
    }

    Wide total_;
    Space space_;
    VectorX<Wide> heights_;
    VectorX<Wide> weights_;
    Index kept_ = 0;
    Scalar top_ = 0;
    Scalar depth_ = 0;
};

}  // namespace detail
}  // namespace kyfan
