#pragma once

#include <kyfan/newton/jordan.hpp>
#include <kyfan/newton/newton_equations.hpp>
#include <kyfan/newton/path.hpp>

namespace kyfan::detail {

/// What `Barrier` does for bounds, for the cones. The slack of a cone is (slope·axis + radius, rim − center), and
/// it and its multiplier lie in the standard cone. The scaling of Nesterov and Todd (1997) is the matrix V, a
/// multiple of a hyperbolic rotation, with V·slack = V⁻¹·multiplier. Both move from that common image.
template <class Scalar>
class ConeBarrier {
    using Vector = VectorX<Scalar>;
    using Span = std::span<Scalar>;

public:
    void resize(const StandardForm<Scalar>& form) {
        pairs_.resize(form.cones().size());
        Index length = 0;
        for (auto pair = pairs_.begin(); const Cone<Scalar>& cone : form.cones()) {
            *pair = {length, static_cast<std::size_t>(1 + cone.end - cone.rim())};
            length += static_cast<Index>(pair++->size);
        }
        for (Vector* vector : {&multipliers_, &rotations_, &images_, &direction_.aims, &direction_.slacks,
                               &direction_.multipliers, &direction_.moves}) {
            vector->setZero(length);
        }
        earlier_ = direction_;
    }

    /// x must be strictly inside. Each multiplier starts on the central path, plus the part of g that fits it.
    void begin(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units, Scalar margin) {
        for_each(c, [&](const Cone<Scalar>& cone, Pair& pair) {
            const Span slack = load_slack(cone, at, pair.of(images_));
            const Span multiplier = pair.of(multipliers_);
            pair.weight = margin * units.z[cone.start] * units.g[cone.start];
            gather(cone, at.g, cone.is_ball() ? 0 : 1 / cone.slope, multiplier);
            const Scalar reach = std::sqrt(jordan::rim_dot(multiplier, multiplier));
            const Scalar height = std::max({multiplier[0], (multiplier[0] + reach) / 2, Scalar(0)});
            const Scalar kept = reach > height ? height / reach : 1;
            const Scalar inverse = pair.weight / jordan::determinant(slack);
            multiplier[0] = height + inverse * slack[0];
            for (std::size_t i = 1; i < pair.size; ++i) {
                multiplier[i] = kept * multiplier[i] - inverse * slack[i];
            }
            pair.first = {slack[0], multiplier[0]};
        });
    }

    /// Sets the rows of V² = scale²·(2wwᵀ − diag(1, −1, …, −1)), and adds its diagonal to `weights`. False if
    /// rounding has brought some point onto its cone.
    bool linearise(const Conditions<Scalar>& c, const Iterate<Scalar>& at, Vector& weights, PointSums<Scalar>& sums,
                   NewtonEquations<Scalar>& equations) {
        bool is_inside = true;
        Index k = 0;
        for_each(c, [&](const Cone<Scalar>& cone, Pair& pair) {
            const Span slack = load_slack(cone, at, pair.of(images_));
            const Span multiplier = pair.of(multipliers_);
            const Span w = pair.of(rotations_);
            const Scalar product = jordan::dot(slack, multiplier);
            const Scalar primal = std::sqrt(jordan::determinant(slack));
            const Scalar dual = std::sqrt(jordan::determinant(multiplier));
            is_inside = is_inside && primal * dual > 0;
            sums.products += product / pair.weight;
            sums.growth.primal += slack[0] / pair.first.primal;
            sums.growth.dual += multiplier[0] / pair.first.dual;
            const Scalar norm = std::sqrt(2 + 2 * product / (primal * dual));
            for (std::size_t i = 0; i < pair.size; ++i) {
                w[i] = (multiplier[i] / dual + (i == 0 ? slack[i] : -slack[i]) / primal) / norm;
            }
            pair.scale = std::sqrt(dual / primal);
            pair.determinant = primal * dual;
            jordan::rotate(slack, w, Scalar(1), pair.scale);

            const Scalar axis = cone.is_ball() ? w[0] : cone.slope * w[0];
            pair.length = std::sqrt(axis * axis + jordan::rim_dot(w, w));
            const auto row = [&](Index j) { return (j < cone.rim() ? axis : w[place(cone, j)]) / pair.length; };
            equations.set_cone_row(k++, row, primal / (2 * dual * pair.length * pair.length), 0);
            for (Index j = cone.start; j < cone.end; ++j) {
                weights[j] += (j < cone.rim() ? -cone.slope * cone.slope : 1) * dual / primal;
            }
        });
        return is_inside;
    }

    // These aim as their namesakes in `Barrier` do, and add to the changes of the equations.

    void aim_at_path(const Conditions<Scalar>& c, Scalar mean, Scalar trust, Vector& changes) {
        aim(c, changes, [&](const Pair& pair, Span aim) {
            std::ranges::fill(aim, 0);
            if (trust > 0) {
                multiply(pair.of(earlier_.slacks), pair.of(earlier_.multipliers), -trust, aim);
            }
            aim[0] += mean * pair.weight;
        });
    }

    void aim_further(const Conditions<Scalar>& c, Scalar mean, PrimalDual<Scalar> length, Vector& changes) {
        aim(c, changes, [&](const Pair& pair, Span aim) {
            const Span slack = pair.of(direction_.slacks);
            const Span multiplier = pair.of(direction_.multipliers);
            for (std::size_t i = 0; i < pair.size; ++i) {
                slack[i] = pair.of(images_)[i] + length.primal * pair.of(earlier_.slacks)[i];
                multiplier[i] = pair.of(images_)[i] + length.dual * pair.of(earlier_.multipliers)[i];
            }
            multiply(slack, multiplier, 1, aim);
            const Scalar reach = std::sqrt(jordan::rim_dot(aim, aim));
            const Scalar of_larger = centring(aim[0] + reach, mean * pair.weight);
            const Scalar of_smaller = centring(aim[0] - reach, mean * pair.weight);
            const Scalar turn = reach > 0 ? (of_larger - of_smaller) / (2 * reach) : 0;
            for (std::size_t i = 0; i < pair.size; ++i) {
                aim[i] = pair.of(earlier_.aims)[i] + (i == 0 ? (of_larger + of_smaller) / 2 : turn * aim[i]);
            }
        });
    }

    void undo_aim() { std::swap(direction_, earlier_); }

    /// Takes the solution of the equations. The large part of V²·Δslack is the term of the cone's row, which is
    /// known without cancellation.
    void follow(const Conditions<Scalar>& c, const Move<Scalar>& solution, const NewtonEquations<Scalar>& equations,
                DirectionSums<Scalar>& sums) {
        Index k = 0;
        for_each(c, [&](const Cone<Scalar>& cone, const Pair& pair) {
            const Span image = pair.of(images_);
            const Span w = pair.of(rotations_);
            const Span slack = gather(cone, solution.z, cone.slope, pair.of(direction_.slacks));
            const Span multiplier = pair.of(direction_.multipliers);
            const Span move = pair.of(direction_.moves);
            const Scalar row_multiplier = equations.cone_multiplier(k++) / pair.length;
            for (std::size_t i = 0; i < pair.size; ++i) {
                multiplier[i] = move[i] -=
                    row_multiplier * w[i] + (i == 0 ? -slack[i] : slack[i]) * pair.scale * pair.scale;
            }
            jordan::rotate(slack, w, Scalar(1), pair.scale);
            jordan::rotate(multiplier, w, Scalar(-1), 1 / pair.scale);
            sums.fall.primal = std::max(sums.fall.primal, jordan::fall(image, pair.determinant, slack));
            sums.fall.dual = std::max(sums.fall.dual, jordan::fall(image, pair.determinant, multiplier));
            sums.slopes.primal += jordan::dot(slack, image) / pair.weight;
            sums.slopes.dual += jordan::dot(multiplier, image) / pair.weight;
            sums.curvature += jordan::dot(slack, multiplier) / pair.weight;
        });
    }

    /// Adds to `out` the part of g that the multipliers stand for, after a step of this length.
    void add_multipliers(const Conditions<Scalar>& c, Scalar length, Vector& out) {
        for_each(c, [&](const Cone<Scalar>& cone, const Pair& pair) {
            scatter(cone, pair.of(multipliers_), 1, out);
            scatter(cone, pair.of(direction_.moves), length, out);
        });
    }

    void take_step(Scalar length) { multipliers_ += length * direction_.moves; }

private:
    /// The slack and the multiplier of one cone.
    struct Pair {
        Index start = 0;  // in the vectors below
        std::size_t size = 0;
        Scalar weight = 0;
        Scalar scale = 0;        // of V
        Scalar length = 0;       // of the row, before it was normalised
        Scalar determinant = 0;  // of the image
        PrimalDual<Scalar> first{};

        [[nodiscard]] Span of(Vector& vector) const { return {vector.data() + start, size}; }
    };

    struct Direction {
        Vector aims;                 // the products
        Vector slacks, multipliers;  // the moves of the image
        Vector moves;                // of the multipliers themselves
    };

    void for_each(const Conditions<Scalar>& c, const auto& visit) {
        for (auto pair = pairs_.begin(); const Cone<Scalar>& cone : c.form.cones()) {
            visit(cone, *pair++);
        }
    }

    /// That of a variable of the rim, in the slack.
    static std::size_t place(const Cone<Scalar>& cone, Index j) {
        return static_cast<std::size_t>(j - cone.rim() + 1);
    }

    static Span gather(const Cone<Scalar>& cone, const Vector& from, Scalar on_axis, Span out) {
        out[0] = on_axis * from[cone.start];
        std::copy(from.data() + cone.rim(), from.data() + cone.end, out.begin() + 1);
        return out;
    }

    static void scatter(const Cone<Scalar>& cone, Span multiplier, Scalar factor, Vector& out) {
        out[cone.start] += factor * cone.slope * multiplier[0];
        for (Index j = cone.rim(); j < cone.end; ++j) {
            out[j] += factor * multiplier[place(cone, j)];
        }
    }

    static Span load_slack(const Cone<Scalar>& cone, const Iterate<Scalar>& at, Span out) {
        out[0] = cone.slope * at.z[cone.start] + cone.radius;
        for (Index j = cone.rim(); j < cone.end; ++j) {
            out[place(cone, j)] = at.z[j] - cone.center_of(j);
        }
        return out;
    }

    /// out = factor·u∘v.
    static void multiply(Span u, Span v, Scalar factor, Span out) {
        out[0] = factor * jordan::dot(u, v);
        for (std::size_t i = 1; i < out.size(); ++i) {
            out[i] = factor * (u[0] * v[i] + v[0] * u[i]);
        }
    }

    /// If x did not move, the product that `write` gives would take the multiplier to V(aim ÷ image).
    void aim(const Conditions<Scalar>& c, Vector& changes, const auto& write) {
        std::swap(direction_, earlier_);
        for_each(c, [&](const Cone<Scalar>& cone, const Pair& pair) {
            const Span move = pair.of(direction_.moves);
            write(pair, pair.of(direction_.aims));
            std::ranges::copy(pair.of(direction_.aims), move.begin());
            jordan::divide(move, pair.of(images_), pair.determinant);
            jordan::rotate(move, pair.of(rotations_), Scalar(1), pair.scale);
            scatter(cone, move, 1, changes);
        });
        direction_.moves -= multipliers_;
    }

    std::vector<Pair> pairs_;
    Vector multipliers_, rotations_, images_;
    Direction direction_, earlier_;
};

}  // namespace kyfan::detail
