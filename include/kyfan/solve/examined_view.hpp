#pragma once

#include <kyfan/linalg/product.hpp>
#include <kyfan/sets/ball.hpp>
#include <kyfan/sets/cut.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/solve/residual.hpp>
#include <kyfan/verdict/examined.hpp>

namespace kyfan::detail {

// The blocks of a set whose first coordinate is `start`.

template <class Set>
double extent_of(const Set& /*set*/) {
    return 0;
}
template <class Scalar>
double extent_of(const Ball<Scalar>& ball) {
    return static_cast<double>(ball.center().template lpNorm<Eigen::Infinity>());
}
template <class Set, class Scalar>
double extent_of(const Cut<Set, Scalar>& cut) {
    return extent_of(cut.uncut());
}

template <class Set>
void add_unit_blocks(const Set& set, Index start, std::vector<UnitBlock>& blocks) {
    const auto size = static_cast<Index>(set.dimension());
    if constexpr (Coordinatewise<Set>) {
        for (Index j = start; j < start + size; ++j) {
            blocks.push_back({j, 1});
        }
    } else {
        blocks.push_back({start, size, extent_of(set)});
    }
}
template <class Sets>
void add_unit_blocks(const Product<Sets>& product, Index start, std::vector<UnitBlock>& blocks) {
    for_each_block(product.blocks(), [&](const auto& block) { add_unit_blocks(block.part, start + block.start, blocks); });
}

/// What a view of a `Problem` keeps from one test to the next.
template <class Problem>
struct Examination {
    explicit Examination(const Problem& problem) : residual(problem), point(problem.zero()), value(point) {
        if constexpr (Problem::is_explicit || Problem::penalised) {  // multipliers and a prox need one step for all
            if constexpr (!Problem::coordinatewise) {
                blocks.push_back({0, problem.dimension(), extent_of(problem.set())});
            }
        } else {
            add_unit_blocks(problem.set(), 0, blocks);
        }
    }

    /// Its steps differ from those of the reported residual, so it has a warm start of its own.
    [[no_unique_address]] Maybe<!Problem::coordinatewise, Residual<Problem>> residual;
    typename Problem::Vector point, value;
    std::vector<UnitBlock> blocks;
};

/// Shows a `Problem` and one of its points to the default test.
template <class Problem>
class ExaminedView final : public Examined<AtLeastDouble<typename Problem::Scalar>> {
    using Scalar = typename Problem::Scalar;
    using Work = AtLeastDouble<Scalar>;
    using Point = typename Problem::Point;

public:
    ExaminedView(Problem& problem, const Point& point, Examination<Problem>& kept)
        : Examined<Work>({*problem.form(), kept.blocks, Problem::is_explicit, default_tolerance<Scalar>,
                          epsilon<Scalar>, Problem::gradient_noise()}),
          problem_(&problem),
          point_(&point),
          kept_(&kept) {}

    void load(Out<Work> x, Out<Work> field) const override {
        assign(x, point_->x().template cast<Work>());
        assign(field, point_->field().template cast<Work>());
    }

    bool evaluate(In<Work> x, Out<Work> out) override {
        const bool finite = problem_->evaluate(narrowed(x), kept_->value);
        assign(out, kept_->value.template cast<Work>());
        return finite;
    }

    bool absolute_product([[maybe_unused]] In<Work> sizes, [[maybe_unused]] Out<Work> out) override {
        if constexpr (HoldsMatrix<typename Problem::Function> && !Distributed<typename Problem::Space>) {
            out.setZero();
            add_absolute_product(problem_->function().jacobian(), sizes, out);
            return true;
        } else {
            return false;
        }
    }

    void project([[maybe_unused]] Out<Work> x) override {
        if constexpr (!Problem::coordinatewise) {
            kept_->residual.project(*problem_, narrowed(x), kept_->value);
            assign(x, kept_->value.template cast<Work>());
        }
    }

    bool residual([[maybe_unused]] In<Work> x, [[maybe_unused]] Work step, [[maybe_unused]] Out<Work> force) override {
        if constexpr (!Problem::coordinatewise) {
            assign(kept_->value, force.template cast<Scalar>());
            if (std::isfinite(kept_->residual.measure(*problem_, narrowed(x), kept_->value, static_cast<Scalar>(step)))) {
                assign(force, kept_->residual.vector().template cast<Work>());
                return true;
            }
        }
        return false;
    }

    void row_multipliers([[maybe_unused]] Out<Work> out) override {
        if constexpr (Problem::is_explicit && !Problem::coordinatewise) {
            kept_->residual.projector().template write_row_multipliers<Work>(out);
        }
    }

    [[nodiscard]] Work sum_across(Work part) const override {
        problem_->space().add_across(std::span<Work>(&part, 1));
        return part;
    }
    [[nodiscard]] Work max_across(Work part) const override { return problem_->space().max_across(part); }

private:
    const typename Problem::Vector& narrowed(In<Work> x) {
        assign(kept_->point, x.template cast<Scalar>());
        return kept_->point;
    }

    Problem* problem_;
    const Point* point_;
    Examination<Problem>* kept_;
};

}  // namespace kyfan::detail
