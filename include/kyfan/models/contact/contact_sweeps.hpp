#pragma once

#include <Eigen/LU>
#include <kyfan/models/contact/contact_law.hpp>

namespace kyfan::detail {

/// Block Gauss–Seidel sweeps (Jourdan, Alart and Jean, 1998): each contact in turn obeys Coulomb's law, with the
/// others as they are. The velocities are kept up to date, so a contact that stays open costs next to nothing.
template <class Scalar, int Order>
class ContactSweeps {
    using Local = Eigen::Matrix<Scalar, Order, 1>;
    using Tangent = Eigen::Matrix<Scalar, Order - 1, 1>;
    using Block = Eigen::Matrix<Scalar, Order, Order>;

public:
    explicit ContactSweeps(const ContactData<Scalar>& data) {
        contacts_.reserve(static_cast<std::size_t>(data.contacts()));
        for (Index first = 0; first < data.offset.size(); first += Order) {
            const Block own =
                Block::NullaryExpr([&](Index i, Index j) { return data.matrix.coeff(first + i, first + j); });
            const auto tangential = own.template bottomRightCorner<Order - 1, Order - 1>();
            const Scalar steepest = tangential.cwiseAbs().rowwise().sum().maxCoeff();
            contacts_.push_back({own, own.inverse(), 1 / (steepest > 0 ? steepest : own(0, 0))});
        }
    }

    /// `changes` are those of the reactions, as speeds.
    void sweep(const ContactData<Scalar>& data, Out<Scalar> reactions, Out<Scalar> velocities,
               VectorX<Scalar>& changes) const {
        for (Index first = 0; const Contact& contact : contacts_) {
            auto reaction = reactions.template segment<Order>(first);
            const Local free = velocities.template segment<Order>(first) - contact.own * reaction;
            const Local obeying = obey(contact, data.friction[first / Order], free, reaction);
            const Local change = obeying - reaction;
            changes.template segment<Order>(first) = data.mobilities[first / Order] * change;
            if (!change.isZero(0)) {
                reaction = obeying;
                const Index stride = length(data, first);
                for (Index k = data.matrix.outerIndexPtr()[first], end = k + stride; k < end; k += Order) {
                    velocities.template segment<Order>(data.matrix.innerIndexPtr()[k]) +=
                        block_at(data.matrix.valuePtr() + k, stride) * change;
                }
            }
            first += Order;
        }
    }

private:
    /// The next sweep turns a sliding force further, so a few turns will do.
    static constexpr int turns = 2;

    struct Contact {
        Block own, inverse;
        Scalar step;  // short enough for the tangential block
    };

    static Index length(const ContactData<Scalar>& data, Index column) {
        return data.matrix.outerIndexPtr()[column + 1] - data.matrix.outerIndexPtr()[column];
    }
    static auto block_at(const Scalar* corner, Index stride) {
        return Eigen::Map<const Block, Eigen::Unaligned, Eigen::OuterStride<>>(corner,
                                                                               Eigen::OuterStride<>(stride));
    }

    /// The reaction of a contact that would have the velocity `free` without it.
    static Local obey(const Contact& contact, Scalar friction, const Local& free, Local reaction) {
        if (free[0] >= 0) {
            return Local::Zero();
        }
        if (const Local stuck = -(contact.inverse * free);
            stuck[0] > 0 && std::isfinite(stuck[0]) &&
            stuck.template tail<Order - 1>().squaredNorm() <= friction * friction * stuck[0] * stuck[0]) {
            return stuck;
        }
        for (int turn = 0; turn < turns; ++turn) {
            const Tangent pull =
                (reaction - contact.step * (contact.own * reaction + free)).template tail<Order - 1>();
            reaction << 1, friction * pull.normalized();
            // Friction may press the contact shut so hard that no force opens it, as in Painlevé's paradox.
            const Scalar response = contact.own.row(0).dot(reaction);
            reaction *= -free[0] / (response > 0 ? response : contact.own(0, 0));
        }
        return reaction;
    }

    std::vector<Contact> contacts_;
};

}  // namespace kyfan::detail
