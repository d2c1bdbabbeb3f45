#pragma once

#include <kyfan/methods/restarted.hpp>
#include <kyfan/models/games/game_system.hpp>
#include <kyfan/newton/core.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/sets/simplex.hpp>

namespace kyfan::detail {

/// The interior point of the Newton core, on the linear system of a game.
template <class Scalar, bool IsSparse>
class GameFinisher {
    using Vector = VectorX<Scalar>;

public:
    using System = GameSystem<Scalar, IsSparse>;

    explicit GameFinisher(typename System::Matrix payoffs)
        : system_(std::move(payoffs)),
          form_(
              standard_form<Scalar>(Product(Simplex<Scalar>(system_.rows()), Simplex<Scalar>(system_.columns())))) {
        const Vector uniform = normalised(Vector::Ones(form_.variables()));
        Vector field(uniform.size());
        system_.evaluate(uniform, field);
        core_.pose(conditions(), uniform, field, false);
        goes_on_ = core_.begin(conditions(), SolveRoute::interior_point, 0);
    }

    /// One iteration, unless the last was the end.
    bool step() {
        if (!goes_on_) {
            return false;
        }
        goes_on_ = core_.step(conditions());
        return true;
    }

    /// The best so far, end to end.
    [[nodiscard]] Vector strategies() const { return normalised(core_.best().z.head(form_.variables())); }

private:
    Conditions<Scalar> conditions() { return {form_, system_, system_, true}; }

    [[nodiscard]] Vector normalised(Vector both) const {
        both.head(system_.rows()) /= both.head(system_.rows()).sum();
        both.tail(system_.columns()) /= both.tail(system_.columns()).sum();
        return both;
    }

    System system_;
    StandardForm<Scalar> form_;
    NewtonCore<Scalar> core_;
    bool goes_on_ = false;
};

/// The plain solve of a matrix game. Restarted extragradient steps go first, and settle easy and pure games. Once
/// they have cost as much as one of its twenty factorisations, the interior point takes over; and they resume from
/// its best point.
struct GameMethod : MethodDefaults {
    static constexpr int longest_check_gap = 1;  // F is known, and the gap is one pass over it

    template <class Problem>
    struct State : RestartedExtragradient<>::State<Problem> {
        using Finisher = GameFinisher<AtLeastDouble<typename Problem::Scalar>, Problem::Function::sparse>;

        std::optional<Finisher> finisher = std::nullopt;
        std::string_view name = "the start";
    };

    template <class Problem>
    State<Problem> start(Problem& problem, const typename Problem::Point& first) const {
        return {first_order_.start(problem, first)};
    }

    template <class Problem>
    void step(Problem& problem, State<Problem>& s, std::int64_t k) const {
        using System = typename State<Problem>::Finisher::System;
        const auto& payoffs = problem.function().payoffs();
        const bool transposed = payoffs.rows() > payoffs.cols();
        if (static_cast<double>(k) == fewest_steps + std::floor(System::cost_for(payoffs))) {
            using Matrix = typename System::Matrix;
            const auto wide = payoffs.template cast<typename Matrix::Scalar>();
            s.finisher.emplace(transposed ? Matrix(-wide.transpose()) : Matrix(wide));
        }
        if (s.finisher && s.finisher->step()) {
            offer(problem, s, s.finisher->strategies(), transposed ? payoffs.cols() : 0);
            s.total_step = 0;
        } else {
            s.finisher.reset();
            first_order_.step(problem, s, k);
            s.name = first_order_.name(s);
        }
    }

    static std::string_view name(const auto& state) { return state.name; }

private:
    /// A game with a pure solution takes a few first-order steps.
    static constexpr double fewest_steps = 8;

    /// Moves to the strategies if their gap is smaller. The first player's begin at `start`.
    template <class Problem, class Vector>
    static void offer(Problem& problem, State<Problem>& s, Vector both, Index start) {
        std::rotate(both.begin(), both.begin() + start, both.end());
        const auto gap = [&](auto& point) { return problem.function().gap_of(problem.field(point)); };
        if (problem.place(both.template cast<typename Problem::Scalar>(), s.mean) && gap(s.mean) < gap(s.x)) {
            s.x = s.mean;
            s.name = "interior point";
        }
    }

    RestartedExtragradient<> first_order_;
};

}  // namespace kyfan::detail
