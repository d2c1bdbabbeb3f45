#pragma once

#include <cstdint>
#include <kyfan/core/point.hpp>
#include <kyfan/linalg/probe.hpp>
#include <kyfan/prox/inner_prox.hpp>
#include <kyfan/prox/mirror.hpp>

namespace kyfan::detail {

/// A bifunction, a set, a Bregman function and a space, joined for one solve. Methods see the parts only
/// through this class, which owns the warm starts and counts the work.
template <class F, class SetType, class Phi, class SpaceType, class VectorType>
class Problem {
public:
    using Function = F;
    using Set = SetType;
    using Space = SpaceType;
    using Vector = VectorType;
    using Scalar = typename Vector::Scalar;
    using Point = detail::Point<Vector, std::same_as<Phi, SED>>;

    Problem(F f, Set set, Phi phi, Space space)
        : f_(std::move(f)),
          set_(std::move(set)),
          phi_(std::move(phi)),
          space_(std::move(space)),
          mirror_(make_mirror<Vector>(set_, phi_, space_)),
          target_(zero()),
          curved_(dimension()) {}

    [[nodiscard]] Index dimension() const { return static_cast<Index>(set_.dimension()); }
    [[nodiscard]] const F& function() const { return f_; }
    [[nodiscard]] const Set& set() const { return set_; }
    [[nodiscard]] const Space& space() const { return space_; }
    [[nodiscard]] const auto& bounds() const
        requires Coordinatewise<Set>
    {
        return mirror_.projector();
    }

    [[nodiscard]] Vector zero() const { return Vector::Zero(dimension()); }
    [[nodiscard]] Point point() const { return Point(dimension()); }

    [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }
    [[nodiscard]] std::int64_t projections() const { return projections_; }
    void count_projection() { ++projections_; }

    /// Computes F(x), and says whether it is finite.
    bool evaluate(const Vector& x, Vector& out) {
        ++evaluations_;
        evaluate_field(f_, x, out);
        return space_.all_finite(out);
    }

    /// Whether F is finite at the point. However often this is asked, F is computed there once.
    bool defined(Point& point) {
        return point.ensure_field([this](const Vector& x, Vector& out) { return evaluate(x, out); });
    }

    const Vector& field(Point& point) {
        if (!defined(point)) {
            throw Breakdown(Status::non_finite);
        }
        return point.field();
    }

    /// The first iterate: the projection of x0.
    void enter(const Vector& x0, Point& out) { mirror(x0, out); }

    /// out = argmin over y in C of φ(y) − ⟨target, y⟩. False if there is none: shorten the step.
    template <class Target>
    bool mirror(const Target& target, Point& out) {
        normal_factor_ = 1;
        return out.move([&](Vector& y, Vector& image) { return mirror_into(target, y, image); });
    }

    /// out = argmin over y in C of step·f(at, y) + D(y, from). False if there is none: shorten the step.
    bool prox(double step, Point& at, const Point& from, Point& out) {
        const auto length = static_cast<Scalar>(step);
        if constexpr (LinearInY<F>) {
            return mirror(from.image() - length * field(at), out);
        } else {
            const Vector& slope = field(at);
            const bool found = out.move([&](Vector& y, Vector& image) {
                return curved_.inner.solve(
                    space_,
                    [this](const Vector& t, Vector& u, Vector& u_image) { return mirror_into(t, u, u_image); },
                    [&](const Vector& u, Vector& gradient) { return gradient_in_y(at, u, gradient); },
                    epsilon<Scalar>, length, from.image(), at.x(), at.image(), slope, y, image);
            });
            normal_factor_ = curved_.inner.normal_factor();
            return found;
        }
    }

    /// The normal to C that the last mirror or prox step found at its result.
    void normal(const Point& result, Vector& out) {
        mirror_.normal(target_, result.image(), out);
        out *= normal_factor_;
    }

    /// D(to, from).
    [[nodiscard]] Scalar distance(const Point& to, const Point& from) const {
        return space_.squared_norm(to.x() - from.x()) / 2;
    }

    /// f(at, y).
    Scalar value(Point& at, const Point& y) {
        if constexpr (LinearInY<F>) {
            return space_.dot(field(at), y.x() - at.x());
        } else if constexpr (QuadraticInY<F, Vector>) {
            curved_.move = y.x() - at.x();
            f_.curvature(curved_.move, curved_.first, space_);
            return space_.dot(field(at) + curved_.first / 2, curved_.move);
        } else {
            return f_(at.x(), y.x());
        }
    }

    /// f(w,z) − f(w,y) − f(y,z). Near a solution those three cancel, so it is computed from differences, and
    /// is zero where only rounding is left: noise here would shrink the step for good.
    Scalar mismatch(Point& w, Point& y, const Point& z) {
        const auto move = (z.x() - y.x()).array();
        const auto denoised = [&](const Vector& from_w, const Vector& from_y) {
            const auto [total, slopes, spread, size] =
                space_.sums((from_w - from_y).array() * move, (from_y.array() * move).abs(),
                            (w.x() - y.x()).cwiseAbs2(), y.x().cwiseAbs2());
            constexpr Scalar noise = 8 * epsilon<Scalar>;
            return std::abs(total) <= noise * slopes || spread <= noise * noise * size ? 0 : total;
        };
        if constexpr (LinearInY<F>) {
            return denoised(field(w), field(y));
        } else if constexpr (QuadraticInY<F, Vector>) {
            field(w);
            gradient_in_y(w, y.x(), curved_.first);
            return denoised(curved_.first, field(y));
        } else {
            const Scalar plain = f_(w.x(), z.x()) - f_(w.x(), y.x()) - f_(y.x(), z.x());
            const Scalar magnitude = space_.sum((field(y).array().abs() + 1) * (y.x().array().abs() + 1));
            if (std::abs(plain) > std::sqrt(epsilon<Scalar>) * magnitude) {
                return plain;
            }
            curved_.move = (y.x() + z.x()) / 2;  // the move is short, so the midpoint rule is accurate
            const bool finite =
                gradient_in_y(w, curved_.move, curved_.first) && gradient_in_y(y, curved_.move, curved_.second);
            return finite ? denoised(curved_.first, curved_.second) : 0;
        }
    }

    /// A step near 1/L in the units of F and φ, from one short move. `spare` is overwritten.
    double measure_step(Point& at, Point& spare) {
        const Scalar force = space_.max_norm(field(at));
        if (force <= tiniest<Scalar>) {
            return 1;
        }
        const Scalar across = std::max(Scalar(1), space_.max_norm(at.image())) / force;
        if (mirror(at.image() - probe_length<Scalar>() * across * at.field(), spare) && defined(spare)) {
            const Scalar change = space_.norm(spare.field() - at.field());
            const Scalar move = space_.norm(spare.image() - at.image());
            if (move > 0 && change > 64 * epsilon<Scalar> * space_.norm(at.field())) {
                return static_cast<double>(move / change / 2);
            }
        }
        return static_cast<double>(across);  // no slope to be seen: cross a distance like that of x itself
    }

private:
    /// What only a bifunction that is curved in y needs.
    struct CurvedWork {
        explicit CurvedWork(Index size) : inner(size), move(Vector::Zero(size)), first(move), second(move) {}
        InnerProx<Vector> inner;
        Vector move, first, second;
    };
    struct NoWork {
        explicit NoWork(Index /*size*/) {}
    };

    template <class Target>
    bool mirror_into(const Target& target, Vector& y, Vector& image) {
        ++projections_;
        target_ = target;
        return space_.all_finite(target_) && mirror_.mirror(target_, y, image);
    }

    /// ∂₂f(at, y), and whether it is finite.
    bool gradient_in_y(const Point& at, const Vector& y, Vector& out) {
        if constexpr (QuadraticInY<F, Vector>) {
            curved_.move = y - at.x();
            f_.curvature(curved_.move, out, space_);
            out += at.field();
        } else {
            ++evaluations_;
            f_.gradient(at.x(), y, out);
        }
        return space_.all_finite(out);
    }

    F f_;
    Set set_;
    Phi phi_;
    Space space_;
    decltype(make_mirror<Vector>(set_, phi_, space_)) mirror_;
    Vector target_;
    std::conditional_t<LinearInY<F>, NoWork, CurvedWork> curved_;
    Scalar normal_factor_ = 1;
    std::int64_t evaluations_ = 0;
    std::int64_t projections_ = 0;
};

}  // namespace kyfan::detail
