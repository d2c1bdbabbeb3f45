#pragma once

#include <kyfan/newton/standard_form.hpp>
#include <vector>

namespace kyfan::detail {

/// The default bound on the backward error. In double it leaves an error near 1e-8 up to condition number 100.
template <class Scalar>
inline constexpr double default_tolerance = epsilon<Scalar> > 1e-10L ? 1e-5
                                                                     : (epsilon<Scalar> > 1e-17L ? 1e-10 : 1e-13);

/// Coordinates that share one unit, as those of a ball do.
struct UnitBlock {
    Index start;
    Index size;
    double extent = 0;  ///< A size that the set itself gives them, below which its projection only rounds.
};

/// A problem as the default test sees it, with the types of f and C hidden. It is a view, made for one test.
template <class Scalar>
class Examined {
public:
    struct Facts {
        const StandardForm<Scalar>& form;  ///< The bounds on x, and the rows if `is_explicit`.
        const std::vector<UnitBlock>& blocks;
        bool is_explicit;  ///< The form is all of C. Otherwise C is known by its projection.
        Scalar tolerance;
        Scalar precision;  ///< The epsilon of the type of x.
        Scalar noise;      ///< The relative error in F, which is more if F comes from differences.
    };

    Facts facts;

    [[nodiscard]] Index variables() const { return facts.form.variables(); }

    /// Writes the point under test, and F there.
    virtual void load(Out<Scalar> x, Out<Scalar> field) const = 0;
    /// False unless F(x) is finite.
    virtual bool evaluate(In<Scalar> x, Out<Scalar> out) = 0;
    /// out = |M|·sizes. False if F holds no matrix.
    virtual bool absolute_product(In<Scalar> sizes, Out<Scalar> out) = 0;
    virtual void project(Out<Scalar> x) = 0;
    /// Replaces `force`, which is `step` times F, by x − P_C(x − force). False unless that is finite.
    virtual bool residual(In<Scalar> x, Scalar step, Out<Scalar> force) = 0;
    /// The multipliers of the rows in that projection.
    virtual void row_multipliers(Out<Scalar> out) = 0;

    /// Raises the sizes by which x is judged to what F can resolve. Differences are taken with a step that has 1 as
    /// its least unit, and cannot see below their noise in that.
    virtual void raise_to_resolution(Out<Scalar> sizes) {
        if (facts.noise > facts.precision) {
            sizes = sizes.cwiseMax(std::min(Scalar(1), facts.noise / facts.tolerance));
        }
    }

    /// Where x is divided among processes, these join their partial results.
    [[nodiscard]] virtual Scalar sum_across(Scalar part) const = 0;
    [[nodiscard]] virtual Scalar max_across(Scalar part) const = 0;
    [[nodiscard]] bool anywhere(bool here) const { return max_across(here ? 1 : 0) > 0; }

protected:
    explicit Examined(const Facts& given) : facts(given) {}
    ~Examined() = default;
};

/// |part|/whole, where nothing out of nothing is 0.
template <class Scalar>
Scalar share_of(Scalar part, Scalar whole) {
    return part == 0 ? 0 : (std::isfinite(part) ? std::abs(part) / whole : infinity<Scalar>);
}

}  // namespace kyfan::detail
