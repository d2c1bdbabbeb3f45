#pragma once

#include <kyfan/linalg/probe.hpp>
#include <kyfan/solve/residual.hpp>

namespace kyfan::detail {

/// The default bound on the scaled residual. In double it leaves an error near 1e-8 up to condition number 100.
template <class Scalar>
inline constexpr double default_tolerance = epsilon<Scalar> > 1e-10L ? 1e-5
                                                                     : (epsilon<Scalar> > 1e-17L ? 1e-10 : 1e-13);

/// An estimate of the relative error in x that does not depend on the units of F: the residual with F divided
/// by its slope, over max(1, |x|). The slope is measured at x by short moves inside C; on a box, each
/// coordinate has its own slope and size.
template <class Problem>
class ScaledResidual {
    using Vector = typename Problem::Vector;
    using Scalar = typename Problem::Scalar;
    static constexpr bool on_box = Problem::coordinatewise;
    static constexpr auto tolerance = static_cast<Scalar>(default_tolerance<Scalar>);

public:
    struct Reading {
        Scalar backward;  ///< How far the problem must change for x to solve it; rounding keeps this above epsilon.
        Scalar forward;   ///< The same, raised if F is nearly flat in the direction that x still has to go.
    };

    explicit ScaledResidual(const Problem& problem)
        : residual_(problem), sizes_(problem.zero()), responses_(sizes_), probe_(sizes_), value_(sizes_) {}

    Reading measure(Problem& problem, const Vector& x, const Vector& field) {
        const auto& space = problem.space();
        const Scalar size = std::max(Scalar(1), space.max_norm(x));
        if constexpr (on_box) {
            sizes_ = x.cwiseAbs().cwiseMax(1);
        } else {
            sizes_.setConstant(size);
        }
        responses_.setZero();
        Scalar backward = infinity<Scalar>;
        // A probe can miss a slope by chance, which only makes the test stricter; near the mark, try more.
        for (int draw = 0; draw < 2 || (draw < 6 && backward > tolerance && backward < 64 * tolerance); ++draw) {
            probe_at_random(problem, x, field, draw);
            if (draw > 0) {
                backward = scaled(problem, x, field);
            }
        }
        if (backward == 0 || backward > tolerance || Problem::penalised) {
            return {backward, backward};
        }
        // A flat direction earns no allowance for a large x, and asks for a residual at the level of rounding.
        const Scalar strictest = std::max(size, tolerance / (16 * epsilon<Scalar> * (1 + distance_projected_)));
        const Scalar flatness = Scalar(0.01) / slope_ahead(problem, x, field, backward);
        return {backward, std::max(backward * std::clamp(flatness, Scalar(1), strictest),
                                   in_own_units(space, strictest / 16) / size)};
    }

    void suggest(In<AtLeastDouble<Scalar>> multipliers) { residual_.suggest(multipliers); }

    /// The multipliers of the last measurement, which are right whatever the units of F.
    void multipliers(Problem& problem, const Vector& x, const Vector& field, VectorX<Scalar>& out) {
        residual_.measure(problem, x, field / slope_, 1 / slope_);
        residual_.projector().multipliers(out);
        out *= slope_;
    }

    void set_deadline(const Deadline& deadline) { hand_deadline_to(residual_, deadline); }

private:
    /// Raises `responses_` to the change in F that a move by the size of x would bring.
    void probe_at_random(Problem& problem, const Vector& x, const Vector& field, int draw) {
        const auto length = probe_length<Scalar>();
        if constexpr (on_box) {
            const auto& box = residual_.projector();
            const auto direction = probe_direction<Scalar>(x.size(), draw);
            for (Index i = 0; i < x.size(); ++i) {
                // An entry that is held on its bound will not move, so its pull says little.
                const bool settled =
                    (x[i] == box.lower()[i] && field[i] > 0) || (x[i] == box.upper()[i] && field[i] < 0);
                probe_[i] = length * (sizes_[i] * direction[i]) / (settled ? 1024 : 1);
            }
            move_within(box, x, probe_);
            if (problem.evaluate(probe_, value_)) {
                responses_ = responses_.cwiseMax((value_ - field).cwiseAbs() / length);
            }
        } else {
            // Opposite pairs, since at a corner one of them may be projected back to x.
            value_ = x + (draw % 2 == 0 ? length : -length) *
                             sizes_.cwiseProduct(probe_direction<Scalar>(x.size(), draw / 2));
            const Scalar move = move_to_projection(problem, x);
            if (move > 0 && problem.evaluate(probe_, value_)) {
                responses_ = responses_.cwiseMax((value_ - field).cwiseAbs() / move);
            }
        }
    }

    /// Projects `value_` into `probe_`, and returns the relative move from x, or 0 if C blocks it.
    Scalar move_to_projection(Problem& problem, const Vector& x) {
        residual_.project(problem, value_, probe_);
        const Scalar move = problem.space().max_norm((probe_ - x).cwiseQuotient(sizes_));
        return move > probe_length<Scalar>() / 256 ? move : 0;
    }

    Scalar scaled(Problem& problem, const Vector& x, const Vector& field) {
        const auto& space = problem.space();
        if constexpr (on_box) {
            for (Index i = 0; i < x.size(); ++i) {
                value_[i] = field[i] == 0 ? 0 : field[i] / responses_[i] * sizes_[i];
            }
        } else {
            // With no slope the step is as long as a projection can be trusted.
            const Scalar force = space.max_norm(field);
            const Scalar response =
                std::max({space.max_norm(responses_), 16 * epsilon<Scalar> / tolerance * force, tiniest<Scalar>});
            distance_projected_ = force / response;
            slope_ = response / std::max(Scalar(1), space.max_norm(sizes_));
            if (Problem::penalised && space.max_norm(responses_) == 0) {
                slope_ = 1;  // nothing tells the units of g
            }
            value_ = field / slope_;
        }
        const bool finite = std::isfinite(residual_.measure(problem, x, value_, 1 / slope_));
        return finite ? space.max_norm(residual_.vector().cwiseQuotient(sizes_)) : infinity<Scalar>;
    }

    /// The slope along the residual, as a share of the slope at random.
    Scalar slope_ahead(Problem& problem, const Vector& x, const Vector& field, Scalar backward) {
        value_ = x - residual_.vector() / backward * probe_length<Scalar>();
        const Scalar move = move_to_projection(problem, x);
        if (move == 0 || !problem.evaluate(probe_, value_)) {
            return 1;  // C itself keeps x from going further
        }
        const auto& space = problem.space();
        if constexpr (on_box) {
            return space.max_norm((value_ - field).cwiseQuotient(responses_.cwiseMax(tiniest<Scalar>))) / move;
        } else {
            return space.max_norm(value_ - field) / std::max(space.max_norm(responses_), tiniest<Scalar>) / move;
        }
    }

    /// Off a box all entries of F share one slope, so that a flat one, which is in other units, seems solved too
    /// soon. This is the residual with such entries raised, by a factor of at most `most`.
    Scalar in_own_units(const typename Problem::Space& space, Scalar most) const {
        if constexpr (on_box) {
            return 0;
        } else {
            const auto factors = (Scalar(0.01) * space.max_norm(responses_) / responses_.array()).min(most);
            return space.max_norm(
                (responses_.array() > 0).select(factors * residual_.vector().array(), Scalar(0)).matrix());
        }
    }

    Residual<Problem> residual_;
    Vector sizes_, responses_, probe_, value_;
    Scalar slope_ = 1;
    Scalar distance_projected_ = 0;
};

}  // namespace kyfan::detail
