#pragma once

#include <kyfan/models/games/game_stages.hpp>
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

    explicit GameField(std::shared_ptr<const Matrix> payoffs) : payoffs_(std::move(payoffs)) {
        const bool has_gaps = stored_entries(*payoffs_) < payoffs_->rows() * payoffs_->cols();
        least_ = has_gaps ? 0 : infinity<Scalar>;
        most_ = -least_;
        for_each_entry(*payoffs_, [&](Index /*row*/, Index /*column*/, Scalar payoff) {
            least_ = std::min(least_, payoff);
            most_ = std::max(most_, payoff);
            smallest_ = payoff != 0 ? std::min(smallest_, std::abs(payoff)) : smallest_;
        });
    }

    [[nodiscard]] const Matrix& payoffs() const { return *payoffs_; }
    [[nodiscard]] Index dimension() const { return payoffs_->rows() + payoffs_->cols(); }

    void field(const Vector& z, Vector& out) const {
        out.setZero(z.size());
        auto by_row = out.head(payoffs_->rows());
        add_product(*payoffs_, z.tail(payoffs_->cols()), by_row);
        out.tail(payoffs_->cols()).noalias() -= payoffs_->transpose() * z.head(payoffs_->rows());
    }

    /// max(Aᵀx) − min(Ay).
    template <class Number>
    [[nodiscard]] Number gap_of(const VectorX<Number>& field) const {
        return std::max(Number(0),
                        -field.tail(payoffs_->cols()).minCoeff() - field.head(payoffs_->rows()).minCoeff());
    }
    Scalar certificate(const Vector& /*z*/, const Vector& field, const auto& /*project*/) const {
        return gap_of(field);
    }

    /// The default bound on the gap: a share of the mean distance from the value of the payoffs that z plays. So a
    /// huge payoff that is not played earns nothing. A pure solution has only the smallest payoff to go by.
    [[nodiscard]] double default_bound(const Vector& z, const Vector& field) const {
        constexpr double share = default_tolerance<Scalar>;
        const double rounding = 4 * static_cast<double>(summation_error<Scalar>(dimension()));
        const double range = static_cast<double>(most_) - static_cast<double>(least_);
        const double loosest = std::max(share * range, rounding * static_cast<double>(std::max(most_, -least_)));
        if (gap_of(field) > loosest) {
            return loosest;
        }
        const Index rows = payoffs_->rows();
        const auto value = static_cast<double>(z.head(rows).dot(field.head(rows)));
        double unstored = 1;
        double spread = 0;
        double size = 0;
        for_each_entry(*payoffs_, [&](Index i, Index j, Scalar payoff) {
            const auto chance = static_cast<double>(z[i] * z[rows + j]);
            unstored -= chance;
            spread += chance * std::abs(static_cast<double>(payoff) - value);
            size += chance * static_cast<double>(std::abs(payoff));
        });
        spread += Sparse<Matrix> ? std::abs(unstored * value) : 0;
        return std::max(share * std::max(spread, std::min(range, static_cast<double>(smallest_))), rounding * size);
    }

private:
    std::shared_ptr<const Matrix> payoffs_;
    Scalar least_, most_;
    Scalar smallest_ = infinity<Scalar>;  // of the magnitudes that are not zero
};

}  // namespace detail

/// The zero-sum game min over x, max over y of xᵀAy, in mixed strategies. A is dense or sparse, and is borrowed or
/// owned as in `affine`. A tolerance bounds the duality gap max(Aᵀx) − min(Ay); without one, the bound in double is
/// 1e-10 of the payoffs that are in play.
template <class Matrix>
class MatrixGame {
    using Scalar = typename Matrix::Scalar;

public:
    using Vector = detail::VectorX<Scalar>;  ///< The type of the mixed strategies.
    using Result = SaddleResult<Scalar>;     ///< What `solve` returns.

    /// The payoffs must be finite. The minimiser picks a row, and the maximiser a column.
    template <RealMatrix Argument>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): the concept keeps it from hiding the copy
    explicit MatrixGame(Argument&& A) : field_(detail::hold(std::forward<Argument>(A))) {
        detail::checked_norm("MatrixGame: A", payoffs());
        if (payoffs().rows() == 0 || payoffs().cols() == 0) {
            detail::reject("MatrixGame: A is ", payoffs().rows(), " by ", payoffs().cols(),
                           ", but each player needs at least one strategy");
        }
    }

    /// That of F(x, y) = (Ay, −Aᵀx).
    [[nodiscard]] const detail::GameField<Matrix>& bifunction() const { return field_; }
    /// The minimiser's simplex, and then the maximiser's.
    [[nodiscard]] Product<std::tuple<Simplex<Scalar>, Simplex<Scalar>>> feasible_set() const {
        return Product(Simplex<Scalar>(payoffs().rows()), Simplex<Scalar>(payoffs().cols()));
    }

private:
    friend detail::ModelAccess;

    [[nodiscard]] const Matrix& payoffs() const { return field_.payoffs(); }
    [[nodiscard]] Vector start() const { return Vector::Zero(field_.dimension()); }
    static detail::GameMethod default_method() { return {}; }

    template <class Algorithm, class Watch>
    Result solve_by(const Vector& z0, const Algorithm& method, const Options& options, Watch& observer) const {
        return detail::split_saddle(solve(field_, feasible_set(), z0, method, options, observer), payoffs().rows(),
                                    [&](const Vector& x, const Vector& y) { return x.dot(payoffs() * y); });
    }

    detail::GameField<Matrix> field_;
};

/// The scalar type and the storage are those of A.
template <RealMatrix Argument>
MatrixGame(Argument&&) -> MatrixGame<detail::HeldType<Argument>>;

}  // namespace kyfan
