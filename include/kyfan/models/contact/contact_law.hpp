#pragma once

#include <kyfan/bifunctions/variational.hpp>
#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/problem/cone.hpp>
#include <vector>

namespace kyfan::detail {

/// W with whole blocks of this order in its pattern, so that the columns of a contact have the same rows.
template <class Scalar>
Eigen::SparseMatrix<Scalar> with_whole_blocks(const Eigen::SparseMatrix<Scalar>& given, Index order) {
    using Entry = typename Eigen::SparseMatrix<Scalar>::InnerIterator;
    Eigen::SparseMatrix<Scalar> whole(given.rows(), given.cols());
    whole.reserve(given.nonZeros() + order * given.cols());
    std::vector<Index> blocks;
    VectorX<Index> seen_by = VectorX<Index>::Constant(given.rows(), -1);
    for (Index first = 0; first < given.cols(); first += order) {
        blocks.assign(1, first);
        seen_by.segment(first, order).setConstant(first);
        for (Index j = first; j < first + order; ++j) {
            for (Entry entry(given, j); entry; ++entry) {
                if (seen_by[entry.row()] != first) {
                    blocks.push_back(entry.row() / order * order);
                    seen_by.segment(blocks.back(), order).setConstant(first);
                }
            }
        }
        std::ranges::sort(blocks);
        for (Index j = first; j < first + order; ++j) {
            whole.startVec(j);
            for (Entry entry(given, j); const Index block : blocks) {
                for (Index i = block; i < block + order; ++i) {
                    Scalar& value = whole.insertBack(i, j) = 0;
                    for (; entry && entry.row() == i; ++entry) {
                        value += entry.value();
                    }
                }
            }
        }
    }
    whole.finalize();
    return whole;
}

template <class Scalar>
struct ContactData {
    Index order;                         ///< The entries of one contact: its normal, and one or two tangents.
    Eigen::SparseMatrix<Scalar> matrix;  ///< W, with whole blocks.
    VectorX<Scalar> offset;              ///< q.
    VectorX<Scalar> friction;            ///< µ.
    VectorX<Scalar> mobilities;  ///< The largest diagonal entry of W at each contact, or 1 if none is positive.

    [[nodiscard]] Index contacts() const { return friction.size(); }
    [[nodiscard]] VectorX<Scalar> velocities(In<Scalar> reactions) const { return matrix * reactions + offset; }
    /// The largest entry of |W||r| + |q| at each contact.
    [[nodiscard]] VectorX<Scalar> terms(const VectorX<Scalar>& reactions) const {
        const VectorX<Scalar> all = matrix.cwiseAbs() * reactions.cwiseAbs() + offset.cwiseAbs();
        return all.reshaped(order, contacts()).colwise().maxCoeff();
    }
    /// The length of the tangential part of one contact.
    [[nodiscard]] Scalar tangential(const VectorX<Scalar>& vector, Index contact) const {
        return vector.segment(order * contact + 1, order - 1).norm();
    }
};

/// Coulomb's law as a variational inequality on the friction cones (De Saxcé and Feng, 1991): F is the velocity
/// u = Wr + q, with µ times the sliding speed added to each normal entry. It is not monotone.
template <class Scalar>
class ContactLaw : public FieldBifunction<ContactLaw<Scalar>, VectorX<Scalar>> {
public:
    using Vector = VectorX<Scalar>;
    static constexpr bool certified = true;

    explicit ContactLaw(std::shared_ptr<const ContactData<Scalar>> data) : data_(std::move(data)) {}

    [[nodiscard]] const ContactData<Scalar>& data() const { return *data_; }

    void field(const Vector& reactions, Vector& out) const {
        out = data().offset;
        out.noalias() += data().matrix * reactions;
        for (Index contact = 0; contact < data().contacts(); ++contact) {
            out[data().order * contact] += data().friction[contact] * data().tangential(out, contact);
        }
    }

    [[nodiscard]] Eigen::SparseMatrix<Scalar> jacobian(const Vector& reactions) const {
        const Index order = data().order;
        Vector slopes = data().velocities(reactions);  // of the added term, in the tangential velocities
        for (Index contact = 0; contact < data().contacts(); ++contact) {
            const Scalar speed = data().tangential(slopes, contact);
            slopes.segment(order * contact, order) *=
                speed > tiniest<Scalar> ? data().friction[contact] / speed : 0;
        }
        Eigen::SparseMatrix<Scalar> matrix = data().matrix;
        Scalar* values = matrix.valuePtr();
        for (Index normal = 0; normal < matrix.nonZeros(); normal += order) {
            for (Index tangent = normal + 1; tangent < normal + order; ++tangent) {
                values[normal] += slopes[matrix.innerIndexPtr()[tangent]] * values[tangent];
            }
        }
        return matrix;
    }

    /// The usual error, ‖r − P(r − F)‖₂/‖q‖₂, or the rounding error in F if that is more.
    [[nodiscard]] Scalar certificate(const Vector& reactions, const Vector& field, const auto& /*project*/) const {
        Vector errors(data().contacts());
        for (Index contact = 0; contact < errors.size(); ++contact) {
            errors[contact] = std::max(residual(contact, reactions, field, 1), rounding(contact, reactions));
        }
        return errors.norm() / (data().offset.isZero(0) ? 1 : data().offset.norm());
    }

    /// The test with no tolerance. The usual error adds forces to speeds, so here each force is turned into a speed
    /// by its contact's mobility. Each contact's error must be small beside the terms of its own velocity. And all
    /// must be small beside q, which no reactions that have run away are.
    [[nodiscard]] Scalar backward_error(const Vector& reactions, const Vector& field) const {
        const Vector terms = data().terms(reactions);
        const Scalar noise = noise_in_q * data().offset.template lpNorm<Eigen::Infinity>() /
                             static_cast<Scalar>(default_tolerance<Scalar>);
        Vector errors(data().contacts());
        Scalar worst = 0;
        for (Index contact = 0; contact < errors.size(); ++contact) {
            const Scalar mobility = data().mobilities[contact];
            const Scalar error = mobility * residual(contact, reactions, field, 1 / mobility);
            worst = std::max(worst, share_of(error, terms[contact] + noise));
            errors[contact] = std::max(error, rounding(contact, reactions));
        }
        // With q = 0 every reaction that obeys the law may be scaled at will.
        return data().offset.isZero(0)
                   ? worst
                   : std::max(worst, share_of(errors.norm(), allowance_beside_q * data().offset.norm()));
    }

private:
    /// A contact with no load has no terms of its own, and a simulation leaves about this much in its q.
    static constexpr Scalar noise_in_q = 64 * epsilon<Scalar>;
    /// Under a tall stack the terms are far larger than q. With this the error beside q is 1e-8 in double.
    static constexpr Scalar allowance_beside_q = 100;

    /// Reactions that have run away would round q out of the velocities.
    [[nodiscard]] Scalar rounding(Index contact, const Vector& reactions) const {
        return epsilon<Scalar> * data().mobilities[contact] * reactions[data().order * contact];
    }

    /// ‖r − P(r − step·F)‖ at one contact.
    [[nodiscard]] Scalar residual(Index contact, const Vector& reactions, const Vector& field, Scalar step) const {
        const Index normal = data().order * contact;
        if (data().friction[contact] == 0) {
            return std::hypot(std::min(reactions[normal], step * field[normal]),
                              data().tangential(reactions, contact));
        }
        return Cone<Scalar>{normal, normal + data().order, data().friction[contact]}.residual(reactions, field,
                                                                                              step);
    }

    std::shared_ptr<const ContactData<Scalar>> data_;
};

}  // namespace kyfan::detail
