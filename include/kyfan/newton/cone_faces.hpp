#pragma once

#include <kyfan/newton/newton_equations.hpp>

namespace kyfan::detail {

/// The part of the active-set method that guesses the face of each cone, by projecting a gradient step on it. Each
/// guess is one step of Newton's method on x = P(x − step·g), so on a surface it takes a few to be exact.
template <class Scalar>
class ConeFaces {
public:
    void resize(const StandardForm<Scalar>& form) {
        feet_.resize(form.cones().size());
        targets_.resize(feet_.empty() ? 0 : form.variables());
    }

    /// Returns how many cones have changed their face.
    Index guess(const Conditions<Scalar>& c, const auto& at, const Units<Scalar>& units) {
        Index changed = 0;
        for (auto foot = feet_.begin(); const Cone<Scalar>& cone : c.form.cones()) {
            cone.of(targets_) = cone.of(at.z) - step_of(cone, units) * cone.of(at.g);
            const Face before = std::exchange(*foot, cone.foot(targets_)).face;
            changed += foot++->face != before ? 1 : 0;
        }
        return changed;
    }

    [[nodiscard]] bool has_surface() const {
        return std::ranges::any_of(feet_, [](const Foot& foot) { return foot.face == Face::surface; });
    }

    /// The equations of a cone's variables must be those of free ones before this.
    void write(const Conditions<Scalar>& c, const Iterate<Scalar>& at, const Units<Scalar>& units,
               NewtonEquations<Scalar>& equations) const {
        for (Index k = 0; const Cone<Scalar>& cone : c.form.cones()) {
            const Foot& foot = feet_[static_cast<std::size_t>(k)];
            equations.leave_out_cone_row(k);
            if (foot.face == Face::surface) {
                write_surface(c, k, cone, at, step_of(cone, units), equations);
            }
            for (Index j = cone.start; j < cone.end && foot.face == Face::apex; ++j) {
                equations.set_weights(c, j, 1, 0);
                equations.set_change(j, -at.z[j]);
            }
            ++k;
        }
    }

private:
    using Foot = typename Cone<Scalar>::Foot;

    static Scalar step_of(const Cone<Scalar>& cone, const Units<Scalar>& units) {
        return units.z[cone.start] / units.g[cone.start];
    }

    /// x stays on the tangent plane, and g is normal to that but for the curvature, which resists a turn of the
    /// rim. On the plane, the curvature acts as the diagonal (−slope², 1, …, 1) does.
    void write_surface(const Conditions<Scalar>& c, Index k, const Cone<Scalar>& cone, const Iterate<Scalar>& at,
                       Scalar step, NewtonEquations<Scalar>& equations) const {
        const Foot& foot = feet_[static_cast<std::size_t>(k)];
        const Scalar curvature = (1 - foot.kept) / (foot.kept * step);
        const Scalar length = std::sqrt(1 + cone.slope * cone.slope);
        const auto normal = [&](Index j) {
            return (j < cone.rim() ? -cone.slope : (targets_[j] - cone.center_of(j)) / foot.reach) / length;
        };
        Scalar room = cone.radius / length;
        for (Index j = cone.start; j < cone.end; ++j) {
            const Scalar weight = j < cone.rim() ? -cone.slope * cone.slope * curvature : curvature;
            const Scalar offset = at.z[j] - cone.center_of(j);
            equations.set_weights(c, j, weight, 1);
            equations.set_change(j, -at.g[j] - weight * offset);
            room -= normal(j) * offset;
        }
        equations.set_cone_row(k, normal, 0, room);
    }

    std::vector<Foot> feet_;
    VectorX<Scalar> targets_;
};

}  // namespace kyfan::detail
