#pragma once

#include <kyfan/newton/conditions.hpp>

namespace kyfan::detail {

/// Both methods linearise a cone to a diagonal plus one term aaᵀ/δ, which is dense and may be infinite. So that
/// term enters the linear system as a row a of its own, with the unknown ν = aᵀΔx/δ, and the system stays sparse
/// however large the cone. This class keeps those rows, which the methods' iterates do not have.
template <class Scalar>
class ConeRows {
public:
    void resize(const StandardForm<Scalar>& form) {
        count_ = std::ssize(form.cones());
        if (count_ > 0 && form_.size() != form.size() + count_) {
            form_ = with_cone_rows(form);
            move_.resize(form_);
            units_ = {move_.z, move_.g};
        }
    }

    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] const StandardForm<Scalar>& form() const { return form_; }
    [[nodiscard]] const Units<Scalar>& units() const { return units_; }
    /// Where the system is solved.
    [[nodiscard]] Move<Scalar>& move() { return move_; }
    /// The ν of a cone in that solution.
    [[nodiscard]] Scalar multiplier(Index cone) const { return move_.z[form_.size() - count_ + cone]; }

    /// `entry(j)` is the entry for variable j. The row should have about unit length.
    void set_row(Index cone, const auto& entry) { form_.move_row(form_.rows() - count_ + cone, entry); }

    void take_units(const Units<Scalar>& units) {
        Index i = units.z.size();
        units_.z.head(i) = units.z;
        units_.g.head(i) = units.g;
        for (const Cone<Scalar>& cone : form_.cones()) {
            units_.z[i] = units.g[cone.start];
            units_.g[i++] = units.z[cone.start];
        }
    }

    /// Hands on the solution without these rows, and without what they have added to g.
    void extract(Move<Scalar>& move) const {
        move.z = move_.z.head(form_.size() - count_);
        move.g = move_.g.head(form_.size() - count_);
        for (const auto& entry : form_.moving_entries()) {
            move.g[entry.col()] -= entry.value() * move_.z[form_.variables() + entry.row()];
        }
    }

private:
    Index count_ = 0;
    StandardForm<Scalar> form_;
    Units<Scalar> units_;
    Move<Scalar> move_;
};

}  // namespace kyfan::detail
