#pragma once

#include <kyfan/models/games/game_method.hpp>
#include <kyfan/models/saddle.hpp>
#include <kyfan/sets/simplex.hpp>

namespace kyfan {
namespace detail {

/// F(x,y) = (Ay, −Aᵀx).
template <class Matrix>
class GameField : public FieldBifunction<GameField<Matrix>, VectorX<typename Matrix::Scalar>> {
public:
    using Scalar = typename Matrix::Scalar;
    using Vector = VectorX<Scalar>;
    static constexpr bool sparse = Sparse<Matrix>;
    static constexpr bool certified = true;

    explicit GameField(std::shared_ptr<const Matrix> payoffs) : payoffs_(std::move(payoffs)) {}

    [[nodiscard]] const Matrix& payoffs() const { return *payoffs_; }
    [[nodiscard]] Index dimension() const { return payoffs_->rows() + payoffs_->cols(); }

    void field(const Vector& z, Vector& out) const {
        out.setZero(z.size());
        auto by_row = out.head(payoffs_->rows());
        add_product(*payoffs_, z.tail(payoffs_->cols()), by_row);
        out.tail(payoffs_->cols()).noalias() -= payoffs_->transpose() * z.head(payoffs_->rows());
    }

    /// max(Aᵀx) − min(Ay).
    [[nodiscard]] Scalar gap_of(const Vector& field) const {
        return std::max(Scalar(0),
                        -field.tail(payoffs_->cols()).minCoeff() - field.head(payoffs_->rows()).minCoeff());
    }
    Scalar certificate(const Vector& /*z*/, const Vector& field, const auto& /*project*/) const {
        return gap_of(field);
    }

private:
    std::shared_ptr<const Matrix> payoffs_;
};

}  // namespace detail

/// The zero-sum game min over x, max over y of xᵀAy, in mixed strategies. A is dense or sparse, and is borrowed or
/// owned as in `affine`. A tolerance bounds the duality gap max(Aᵀx) − min(Ay); without one, the bound is 1e-10 of
/// the range of the payoffs in double.
template <class Matrix>
class MatrixGame {
    using Scalar = typename Matrix::Scalar;

public:
    using Vector = detail::VectorX<Scalar>;
    using Result = SaddleResult<Scalar>;

    template <RealMatrix Argument>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): the concept keeps it from hiding the copy
    explicit MatrixGame(Argument&& A) : field_(detail::hold(std::forward<Argument>(A))) {
        detail::checked_norm("MatrixGame: A", payoffs());
        if (payoffs().rows() == 0 || payoffs().cols() == 0) {
            detail::reject("MatrixGame: A is ", payoffs().rows(), " by ", payoffs().cols(),
                           ", but each player needs at least one strategy");
        }
    }

    [[nodiscard]] const detail::GameField<Matrix>& bifunction() const { return field_; }
    [[nodiscard]] Product<std::tuple<Simplex<Scalar>, Simplex<Scalar>>> feasible_set() const {
        return Product(Simplex<Scalar>(payoffs().rows()), Simplex<Scalar>(payoffs().cols()));
    }

private:
    friend detail::ModelAccess;

    [[nodiscard]] const Matrix& payoffs() const { return field_.payoffs(); }
    [[nodiscard]] Vector start() const { return Vector::Zero(field_.dimension()); }
    static detail::GameMethod default_method() { return {}; }

    [[nodiscard]] double default_gap() const {
        const bool has_gaps = detail::stored_entries(payoffs()) < payoffs().rows() * payoffs().cols();
        Scalar least = has_gaps ? 0 : detail::infinity<Scalar>;
        Scalar most = -least;
        detail::for_each_entry(payoffs(), [&](Index /*row*/, Index /*column*/, Scalar payoff) {
            least = std::min(least, payoff);
            most = std::max(most, payoff);
        });
        const Scalar rounding = 4 * detail::summation_error<Scalar>(field_.dimension()) * std::max(most, -least);
        constexpr double share = detail::default_tolerance<Scalar>;
        return std::max(share * static_cast<double>(most) - share * static_cast<double>(least),
                        static_cast<double>(rounding));
    }

    template <class Algorithm, class Watch>
    Result solve_by(const Vector& z0, const Algorithm& method, Options options, Watch& observer) const {
        options.tolerance = options.tolerance ? *options.tolerance : default_gap();
        return detail::split_saddle(solve(field_, feasible_set(), z0, method, options, observer), payoffs().rows(),
                                    [&](const Vector& x, const Vector& y) { return x.dot(payoffs() * y); });
    }

    detail::GameField<Matrix> field_;
};

template <RealMatrix Argument>
MatrixGame(Argument&&) -> MatrixGame<detail::HeldType<Argument>>;

}  // namespace kyfan
