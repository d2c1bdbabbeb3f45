#pragma once

#include <kyfan/linalg/product.hpp>
#include <kyfan/solve/residual.hpp>
#include <kyfan/verdict/examined.hpp>

namespace kyfan::detail {

/// What a view of a `Problem` keeps from one test to the next.
template <class Problem>
struct Examination {
    explicit Examination(const Problem& problem) : residual(problem), point(problem.zero()), value(point) {}

    /// Its steps differ from those of the reported residual, so it has a warm start of its own.
    [[no_unique_address]] Maybe<!Problem::coordinatewise, Residual<Problem>> residual;
    typename Problem::Vector point, value;
};

/// Shows a `Problem` and one of its points to the default test.
template <class Problem>
class ExaminedView final : public Examined<AtLeastDouble<typename Problem::Scalar>> {
    using Scalar = typename Problem::Scalar;
    using Work = AtLeastDouble<Scalar>;
    using Point = typename Problem::Point;

public:
    ExaminedView(Problem& problem, const Point& point, Examination<Problem>& kept)
        : Examined<Work>({*problem.form(), problem.blocks(), Problem::is_explicit, default_tolerance<Scalar>,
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

    bool residual([[maybe_unused]] In<Work> x, [[maybe_unused]] Work step,
                  [[maybe_unused]] Out<Work> force) override {
        if constexpr (!Problem::coordinatewise) {
            assign(kept_->value, force.template cast<Scalar>());
            if (std::isfinite(
                    kept_->residual.measure(*problem_, narrowed(x), kept_->value, static_cast<Scalar>(step)))) {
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

    void raise_to_resolution(Out<Work> sizes) override {
        if constexpr (requires { problem_->function().least_sizes(point_->x()); }) {
            sizes = sizes.cwiseMax(problem_->function().least_sizes(point_->x()).template cast<Work>());
        } else {
            Examined<Work>::raise_to_resolution(sizes);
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
