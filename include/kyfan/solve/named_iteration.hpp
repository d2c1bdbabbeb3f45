#pragma once

#include <kyfan/engine/iteration.hpp>
#include <kyfan/prox/oracle.hpp>

namespace kyfan::detail {

/// A named method with its state, as the driver sees it. The method works in the user's types, on an `Oracle`.
template <class Algorithm, class Oracle>
class NamedIteration final : public Iteration<AtLeastDouble<typename Oracle::Scalar>> {
    using Narrow = typename Oracle::Scalar;
    using Scalar = AtLeastDouble<Narrow>;
    using Problem = detail::Problem<Scalar>;
    using Point = typename Oracle::Point;
    using State = decltype(std::declval<const Algorithm&>().start(std::declval<Oracle&>(), std::declval<Point&>()));

public:
    NamedIteration(Algorithm method, const auto& f, const auto& set, const auto& space)
        : method_(std::move(method)), oracle_(f, set, method_.geometry(), space), first_(oracle_.point()) {
        if constexpr (Oracle::Geometry::has_edge) {
            VectorX<Narrow> edge(oracle_.dimension());
            oracle_.geometry().edge(Out<Narrow>(edge));
            edge_ = edge.template cast<Scalar>();
        }
        for (VectorX<Scalar>& copy : copies_) {
            copy.resize(std::same_as<Narrow, Scalar> ? 0 : oracle_.dimension());
        }
    }

    [[nodiscard]] Oracle& oracle() { return oracle_; }

    void begin(Problem& problem, VectorX<Scalar>& x0) override {
        oracle_.set_deadline(problem.deadline);
        start_ = x0.template cast<Narrow>();
        oracle_.enter(start_, first_);
        x0 = first_.x().template cast<Scalar>();
        state_.emplace(method_.start(oracle_, first_));
    }

    bool step(Problem& problem, std::int64_t k) override {
        oracle_.set_deadline(problem.deadline);
        method_.step(oracle_, *state_, k);
        return true;
    }

    Candidate<Scalar> candidate(Problem& problem) override {
        oracle_.set_deadline(problem.deadline);
        Point& at = method_.candidate(*state_);
        const Narrow displacement = method_.displacement(oracle_, *state_);
        if (!oracle_.space().all_finite(at.x())) {
            throw Breakdown(Status::diverged);
        }
        return {.point = {.x = point(), .field = widened(oracle_.field(at), 1), .displacement = displacement},
                .longest_check_gap = Algorithm::longest_check_gap,
                .is_anchored = Algorithm::anchored,
                .may_end = may_end(),
                .edge = Oracle::Geometry::has_edge ? std::optional(view_of(edge_)) : std::nullopt};
    }

    View<Scalar> point() override { return widened(method_.candidate(*state_).x(), 0); }
    View<Scalar> iterate() override { return widened(method_.iterate(*state_).x(), 2); }
    View<Scalar> averaged() override { return widened(method_.averaged(*state_).x(), 2); }
    [[nodiscard]] std::string_view name() const override { return method_.name(*state_); }
    [[nodiscard]] double prediction() const override { return method_.prediction(*state_); }
    [[nodiscard]] double step_size(const Problem& /*problem*/) const override {
        return state_ ? method_.step_size(*state_) : 0;
    }
    [[nodiscard]] Counts counts(const Problem& problem) const override {
        return {problem.evaluations + oracle_.evaluations(), problem.projections + oracle_.projections()};
    }

private:
    /// An anchored method goes on until next to no weight is left on its start.
    [[nodiscard]] bool may_end() const {
        if constexpr (Algorithm::anchored) {
            constexpr double negligible_weight = 1e-3;
            return state_->start_weight < negligible_weight;
        }
        return true;
    }

    /// A vector of floats is copied, to one of a few places that can be in use at once.
    View<Scalar> widened(const typename Oracle::Vector& vector, [[maybe_unused]] std::size_t place) {
        if constexpr (std::same_as<Narrow, Scalar>) {
            return view_of(vector);
        } else {
            return view_of(copies_[place] = vector.template cast<Scalar>());
        }
    }

    Algorithm method_;
    Oracle oracle_;
    typename Oracle::Vector start_;
    Point first_;
    std::optional<State> state_;  // empty until the first point is found
    VectorX<Scalar> edge_;
    std::array<VectorX<Scalar>, 3> copies_;
};

}  // namespace kyfan::detail
