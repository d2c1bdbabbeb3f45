#pragma once

#include <kyfan/core/deadline.hpp>
#include <kyfan/linalg/disjoint_sets.hpp>
#include <kyfan/newton/core.hpp>
#include <kyfan/verdict/farkas.hpp>
#include <kyfan/verdict/row_noise.hpp>

namespace kyfan::detail {

template <class Scalar>
struct Emptiness {
    VectorX<Scalar> certificate;  ///< Empty unless it has been checked.
    bool is_refuted = false;      ///< A point was found that meets the rows.
};

/// Decides whether a form is empty. It minimises the sum of the squared violations of the rows, which always has a
/// solution; there the violations are a certificate, unless they are all zero.
template <class Scalar>
class LeastViolation final : Field<Scalar> {
    using Vector = VectorX<Scalar>;

public:
    /// `data_precision` is the epsilon of the type in which the user gave the rows.
    LeastViolation(const StandardForm<Scalar>& form, Scalar data_precision, const Deadline& deadline);

    /// The system must hold a zero matrix with a column for each variable.
    Emptiness<Scalar> decide(LinearSystem<Scalar>& system);

private:
    /// A point that meets the rows to this share of their terms leaves no room for a certificate.
    static constexpr Scalar met = Scalar(1e-11);

    bool evaluate(In<Scalar> /*x*/, Out<Scalar> out) override {
        out.setZero();
        return true;
    }
    bool linearise(In<Scalar> /*x*/, In<Scalar> /*value*/, In<Scalar> /*units*/) override { return true; }
    void check_deadline() const override { deadline_.check(EuclideanSpace{}); }

    void choose_units();
    bool settles(const Vector& z, Emptiness<Scalar>& verdict) const;

    const StandardForm<Scalar>* form_;
    StandardForm<Scalar> scaled_;
    Vector units_;  // of the variables and the rows
    Scalar data_precision_;
    Deadline deadline_;
};

template <class Scalar>
LeastViolation<Scalar>::LeastViolation(const StandardForm<Scalar>& form, Scalar data_precision,
                                       const Deadline& deadline)
    : form_(&form), scaled_(form.variables()), data_precision_(data_precision), deadline_(deadline) {
    const Index n = form.variables();
    choose_units();
    for (Index k = 0; k < form.size(); ++k) {
        k < n ? scaled_.set_bounds(k, form.lower(k) / units_[k], form.upper(k) / units_[k])
              : void(scaled_.add_row(form.lower(k) / units_[k], form.upper(k) / units_[k]));
    }
    for (const auto& entry : form.entries()) {
        scaled_.add_entry(entry.row(), entry.col(), entry.value() * units_[entry.col()] / units_[n + entry.row()]);
    }
    scaled_.soften(1);
}

/// The violations must weigh alike whatever the user's units. A balance of the entries leaves one factor open in
/// each block that shares no row with the others, and that is chosen to make its largest violation at the origin 1.
template <class Scalar>
void LeastViolation<Scalar>::choose_units() {
    const StandardForm<Scalar>& form = *form_;
    const Index n = form.variables();
    Vector counts;
    Vector sums;
    balance_rows(
        form, [n] { return Vector::Zero(n); }, units_, counts, sums);
    units_ = units_.unaryExpr([](Scalar unit) { return power_of_two_near(unit); });  // which round no entry
    DisjointSets blocks(form.size());
    blocks.separate();
    for (const auto& entry : form.entries()) {
        blocks.join(entry.col(), n + entry.row());
    }
    Vector violations = Vector::Zero(form.size());
    for (Index k = 0; k < form.size(); ++k) {
        Scalar& largest = violations[blocks.root(k)];
        largest = std::max(largest, std::max(form.lower(k), -form.upper(k)) / units_[k]);
    }
    for (Index k = 0; k < form.size(); ++k) {
        units_[k] *= power_of_two_near(violations[blocks.root(k)]);
    }
}

template <class Scalar>
Emptiness<Scalar> LeastViolation<Scalar>::decide(LinearSystem<Scalar>& system) {
    const Index n = scaled_.variables();
    const Conditions<Scalar> c{scaled_, *this, system, true};
    NewtonCore<Scalar> core;
    core.pose(c, scaled_.lower().head(n).cwiseMax(0).cwiseMin(scaled_.upper().head(n)), Vector::Zero(n), false);
    Emptiness<Scalar> verdict;
    for (const SolveRoute route : {SolveRoute::interior_point, SolveRoute::newton}) {
        for (bool goes_on = core.begin(c, route, 0); goes_on;) {
            goes_on = core.step(c);
            if (settles(core.best().z, verdict)) {
                return verdict;
            }
        }
    }
    return verdict;
}

template <class Scalar>
bool LeastViolation<Scalar>::settles(const Vector& z, Emptiness<Scalar>& verdict) const {
    const Index rows = scaled_.rows();
    Vector y(rows);
    Vector terms(rows);
    verdict.is_refuted = scaled_.violation(z.head(scaled_.variables()), y, terms) <= met;
    Vector moves;
    Vector row_noise;
    find_row_noise(scaled_, terms, z.head(scaled_.variables()).template lpNorm<Eigen::Infinity>(), data_precision_,
                   moves, row_noise);
    // Weights that should be zero are noise, of a size that is not known.
    for (Scalar noise = std::sqrt(std::sqrt(epsilon<Scalar>));
         !verdict.is_refuted && noise >= epsilon<Scalar> * epsilon<Scalar>; noise *= noise) {
        y = z.tail(rows);
        y = (y.array().abs() > noise * y.template lpNorm<Eigen::Infinity>())
                .select(y.cwiseQuotient(units_.tail(rows)), Scalar(0));
        const Scalar excused = y.cwiseAbs().cwiseProduct(units_.tail(rows)).dot(row_noise.tail(rows));
        if (farkas_contradiction(*form_, y, data_precision_) > excused) {
            verdict.certificate = y / y.template lpNorm<Eigen::Infinity>();
            return true;
        }
    }
    return verdict.is_refuted;
}

#ifdef KYFAN_COMPILED
extern template class LeastViolation<double>;
#endif

}  // namespace kyfan::detail
