#pragma once

#include <kyfan/methods/restarted.hpp>
#include <kyfan/models/games/game_interior_point.hpp>

namespace kyfan::detail {

/// The plain solve of a matrix game. Restarted extragradient steps go first, and settle easy and pure games. Once
/// they have cost a tenth of what the interior point would, that takes over; and they resume from its best point.
struct GameMethod : MethodDefaults {
    static constexpr int longest_check_gap = 1;  // F is known, and the gap is one pass over it

    template <class Problem>
    struct State : RestartedExtragradient<>::State<Problem> {
        using Finisher = GameInteriorPoint<AtLeastDouble<typename Problem::Scalar>, Problem::Function::sparse>;

        std::optional<Finisher> finisher = std::nullopt;
        std::string_view name = "the start";
    };

    template <class Problem>
    State<Problem> start(Problem& problem, const typename Problem::Point& first) const {
        return {first_order_.start(problem, first)};
    }

    template <class Problem>
    void step(Problem& problem, State<Problem>& s, std::int64_t k) const {
        using Finisher = typename State<Problem>::Finisher;
        const auto& payoffs = problem.function().payoffs();
        const bool transposed = payoffs.rows() > payoffs.cols();
        if (k == first_order_steps(payoffs)) {
            using Matrix = typename Finisher::Matrix;
            const auto wide = payoffs.template cast<typename Matrix::Scalar>();
            s.finisher.emplace(transposed ? Matrix(-wide.transpose()) : Matrix(wide));
        }
        if (s.finisher && s.finisher->step()) {
            offer(problem, s, /*pure=*/true, transposed);
            offer(problem, s, /*pure=*/false, transposed);
            s.total_step = 0;
        } else {
            s.finisher.reset();
            first_order_.step(problem, s, k);
            s.name = first_order_.name(s);
        }
    }

    static std::string_view name(const auto& state) { return state.name; }

private:
    /// Never, where the dense factor would take gigabytes.
    template <class Matrix>
    static std::int64_t first_order_steps(const Matrix& payoffs) {
        const auto order = static_cast<double>(std::min(payoffs.rows(), payoffs.cols()));
        const auto entries = static_cast<double>(stored_entries(payoffs));
        const double product = entries * entries / static_cast<double>(std::max(payoffs.rows(), payoffs.cols()));
        const double iteration = 4 * entries + 200 * static_cast<double>(payoffs.rows() + payoffs.cols());
        const double factorisation = (Sparse<Matrix> ? 16 : 1) * product + order * order * order / 3;
        return order > 15'000 ? -1 : 8 + static_cast<std::int64_t>(factorisation / iteration / 3);
    }

    /// Moves to the interior point's strategies if their gap is smaller.
    template <class Problem>
    static void offer(Problem& problem, State<Problem>& s, bool pure, bool transposed) {
        const auto [first, second] = s.finisher->strategies(pure);
        auto both = first;
        both.resize(problem.dimension());
        both << (transposed ? second : first), (transposed ? first : second);
        const auto gap = [&](auto& point) { return problem.function().gap_of(problem.field(point)); };
        if (problem.place(both.template cast<typename Problem::Scalar>(), s.mean) && gap(s.mean) < gap(s.x)) {
            s.x = s.mean;
            s.name = "interior point";
        }
    }

    RestartedExtragradient<> first_order_;
};

}  // namespace kyfan::detail
