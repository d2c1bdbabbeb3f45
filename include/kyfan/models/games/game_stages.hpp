#pragma once

#include <kyfan/models/games/game_system.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/sets/simplex.hpp>
#include <kyfan/solve/automatic.hpp>
#include <kyfan/solve/field.hpp>

namespace kyfan::detail {

/// The game of a problem that was posed with the bifunction `Game`.
template <class Game, class Scalar>
const Game& game_of(Problem<Scalar>& problem) {
    return TypedField<Game, typename Game::Vector, EuclideanSpace>::of(problem).function();
}

/// A stage with a Jacobian, run on an equivalent game that suits `GameSystem`: its payoffs are shifted and scaled,
/// and the player with fewer strategies comes first.
template <class Game>
class GameStage final : public Stage<AtLeastDouble<typename Game::Scalar>> {
    using Scalar = AtLeastDouble<typename Game::Scalar>;
    using Vector = VectorX<Scalar>;

public:
    using System = GameSystem<Scalar, Game::sparse>;

    explicit GameStage(Polymorphic<Stage<Scalar>> method) : method_(std::move(method)) {}

    [[nodiscard]] std::string_view name() const override { return method_->name(); }

    bool begin(Problem<Scalar>& problem, const Iterate<Scalar>& start) override {
        using Matrix = typename System::Matrix;
        const auto payoffs = game_of<Game>(problem).payoffs().template cast<Scalar>();
        is_transposed_ = payoffs.rows() > payoffs.cols();
        rows_ = std::min(payoffs.rows(), payoffs.cols());
        const Product simplices(Simplex<Scalar>(rows_), Simplex<Scalar>(problem.variables() - rows_));
        const System system(is_transposed_ ? Matrix(-payoffs.transpose()) : Matrix(payoffs));
        game_ = affine_problem(standard_form<Scalar>(simplices),
                               Polymorphic<LinearSystem<Scalar>>::template make<System>(system));
        game_.field = Polymorphic<Field<Scalar>>::template make<SystemField>(system);
        game_.deadline = problem.deadline;

        point_.resize(*game_.form);
        const auto given = start.z.head(problem.variables());
        const Index first = is_transposed_ ? given.size() - rows_ : 0;
        std::rotate_copy(given.begin(), given.begin() + first, given.end(), point_.z.begin());
        game_.evaluate_part(point_.z.head(given.size()), point_.field);
        // The multiplier of each simplex is the value of that player's best response.
        const auto blocks = std::pair(point_.field.head(rows_), point_.field.tail(given.size() - rows_));
        point_.z.tail(2) << -blocks.first.minCoeff(), -blocks.second.minCoeff();
        point_.g << point_.field, 0, 0;
        game_.form->add_coupling(point_.z, point_.g);
        return method_->begin(game_, point_);
    }

    Step<Scalar> step(Problem<Scalar>& problem, Iterate<Scalar>& best) override {
        game_.deadline = problem.deadline;
        Step<Scalar> step = method_->step(game_, point_);
        Vector strategies = normalised(point_.z.head(problem.variables()));
        std::rotate(strategies.begin(), strategies.begin() + (is_transposed_ ? rows_ : 0), strategies.end());
        problem.round(strategies);
        Vector field = strategies;
        const Game& game = game_of<Game>(problem);
        step.is_projected = true;
        step.has_moved = problem.evaluate(strategies, field) && game.gap_of(field) < game.gap_of(best.field);
        if (step.has_moved) {
            best.z.head(strategies.size()) = strategies;
            best.field = field;
        }
        return step;
    }

private:
    /// F(z) = Mz, for the matrix of a system.
    struct SystemField final : Field<Scalar> {
        explicit SystemField(System given) : system(std::move(given)) {}
        bool evaluate(const Vector& z, Vector& out) override {
            out.setZero();
            system.add_product(z, out);
            return true;
        }

        System system;
    };

    [[nodiscard]] Vector normalised(Vector both) const {
        both.head(rows_) /= both.head(rows_).sum();
        both.tail(both.size() - rows_) /= both.tail(both.size() - rows_).sum();
        return both;
    }

    Polymorphic<Stage<Scalar>> method_;
    Problem<Scalar> game_;
    Iterate<Scalar> point_;
    Index rows_ = 0;
    bool is_transposed_ = false;
};

/// The plain solve of a matrix game.
struct GameMethod : StagedMethod {
    static constexpr bool needs_jacobian = false;

    template <class Game, class Scalar>
    static StageList<Scalar> stages() {
        using S = const Structure<Scalar>&;
        using Any = Polymorphic<Stage<Scalar>>;
        constexpr auto cost = [](S s) {
            return GameStage<Game>::System::cost_for(game_of<Game>(s.problem).payoffs());
        };
        constexpr auto interior_point = [] {
            return Any::template make<GameStage<Game>>(interior_point_stage<Scalar>());
        };
        constexpr auto newton = [] { return Any::template make<GameStage<Game>>(newton_stage<Scalar>()); };

        static constexpr auto rows = std::to_array<StageRow<Scalar>>({
            // First-order steps settle an easy or a pure game in the time of a factorisation.
            {.make = extragradient_stage<Scalar>, .applies = always, .patience = {8, 10}, .least_steps = cost},
            {interior_point, always, interior_patience, Origin::last},
            // A huge payoff may hide the others from the interior point, which keeps the units of its start.
            {newton, always, newton_patience, Origin::last},
            {extragradient_stage<Scalar>, always, endless, Origin::last},
        });
        return {rows};
    }
};

}  // namespace kyfan::detail
