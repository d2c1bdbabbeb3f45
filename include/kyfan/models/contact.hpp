#pragma once

#include <kyfan/models/contact/contact_stages.hpp>
#include <kyfan/models/model.hpp>

namespace kyfan {

/// Which case of Coulomb's law holds at a contact.
enum class ContactState {
    open,      ///< It carries no force.
    sticking,  ///< It is closed, and does not move.
    sliding    ///< It is closed, and moves along its tangents.
};

/// `x` is the reactions r, and `residual` the usual error ‖r − P(r − û)‖₂/‖q‖₂, which a tolerance bounds.
template <std::floating_point Scalar>
struct ContactResult : Result<detail::VectorX<Scalar>> {
    detail::VectorX<Scalar> velocities;  ///< u = Wr + q.
    std::vector<ContactState> states;    ///< One for each contact.
};

/// Contact with Coulomb friction. Each contact has a normal entry and then two tangents, or one in the plane. With
/// u = Wr + q, it is open (r = 0, u_n ≥ 0), or it sticks (u = 0, ‖r_t‖ ≤ µr_n), or it slides (u_n = 0,
/// r_t = −µr_n·u_t/‖u_t‖). W may be singular, and the reactions are then not unique.
template <std::floating_point Scalar = double>
class FrictionalContact {
public:
    using Vector = detail::VectorX<Scalar>;  ///< The type of r and u.
    using Result = ContactResult<Scalar>;    ///< What `solve` returns.

    /// `mu` has one entry for each contact, which may be 0. W may be dense or sparse.
    template <RealMatrix Matrix, RealVector Offset, RealVector Friction>
    FrictionalContact(const Matrix& W, const Offset& q, const Friction& mu) {
        const Vector offset = detail::finite_copy("FrictionalContact: q", q).template cast<Scalar>();
        const Vector friction = detail::finite_copy("FrictionalContact: mu", mu).template cast<Scalar>();
        const Index order = offset.size() == 2 * friction.size() ? 2 : 3;
        if (offset.size() != order * friction.size()) {
            detail::reject("FrictionalContact: q has size ", offset.size(), " and mu has size ", friction.size(),
                           ", but q must have 3 entries for each of mu, or 2 in the plane");
        }
        for (Index contact = 0; contact < friction.size(); ++contact) {
            if (friction[contact] < 0) {
                detail::reject("FrictionalContact: mu[", contact, "] is ", friction[contact],
                               ", but must be at least 0");
            }
        }
        Eigen::SparseMatrix<Scalar> given;
        if constexpr (detail::Sparse<detail::HeldType<const Matrix&>>) {
            given = detail::hold(W)->template cast<Scalar>();
        } else {
            given = detail::hold(W)->template cast<Scalar>().sparseView();
        }
        detail::require_square("FrictionalContact: W", given, "the size of q", offset.size());
        detail::checked_norm("FrictionalContact: W", given);
        const Vector diagonal = given.diagonal();
        Vector mobilities = diagonal.reshaped(order, friction.size()).colwise().maxCoeff();
        mobilities = (mobilities.array() > 0).select(mobilities, Scalar(1));
        data_ = std::make_shared<const detail::ContactData<Scalar>>(detail::ContactData<Scalar>{
            order, detail::with_whole_blocks(given, order), offset, friction, mobilities});
    }

    /// That of F(r) = û, which is u with µ‖u_t‖ added to each normal entry.
    [[nodiscard]] detail::ContactLaw<Scalar> bifunction() const { return detail::ContactLaw<Scalar>(data_); }

    /// The friction cones.
    [[nodiscard]] Product<std::vector<SecondOrderCone<Scalar>>> feasible_set() const {
        std::vector<SecondOrderCone<Scalar>> cones;
        cones.reserve(static_cast<std::size_t>(data_->contacts()));
        for (const Scalar friction : data_->friction) {
            cones.emplace_back(data_->order, friction);
        }
        return Product(cones);
    }

private:
    friend detail::ModelAccess;

    [[nodiscard]] Vector start() const { return Vector::Zero(data_->offset.size()); }
    static detail::ContactMethod default_method() { return {}; }

    template <class Algorithm, class Watch>
    Result solve_by(const Vector& x0, const Algorithm& method, const Options& options, Watch& observer) const {
        if constexpr (std::same_as<Algorithm, Automatic>) {
            return solve_by(x0, default_method(), options, observer);
        } else {
            Result result;
            static_cast<kyfan::Result<Vector>&>(result) =
                solve(bifunction(), feasible_set(), x0, method, options, observer);
            result.velocities = data_->velocities(result.x);
            result.states = states_at(result.x, result.velocities);
            return result;
        }
    }

    /// At a solution either a force or a speed is zero. Near one, the larger of the two tells which.
    [[nodiscard]] std::vector<ContactState> states_at(const Vector& reactions, const Vector& velocities) const {
        const Vector terms = data_->terms(reactions);
        std::vector<ContactState> states;
        for (Index contact = 0; contact < data_->contacts(); ++contact) {
            const Index normal = data_->order * contact;
            const Scalar mobility = data_->mobilities[contact];
            const auto noise = static_cast<Scalar>(detail::default_tolerance<Scalar>) * terms[contact];
            const Scalar grip =
                data_->friction[contact] * reactions[normal] - data_->tangential(reactions, contact);
            if (mobility * reactions[normal] <= std::max(velocities[normal], noise)) {
                states.push_back(ContactState::open);
            } else {
                const bool slides = data_->tangential(velocities, contact) > mobility * grip + noise;
                states.push_back(slides ? ContactState::sliding : ContactState::sticking);
            }
        }
        return states;
    }

    std::shared_ptr<const detail::ContactData<Scalar>> data_;
};

/// The scalar type is that of W.
template <RealMatrix Matrix, RealVector Offset, RealVector Friction>
FrictionalContact(const Matrix&, const Offset&, const Friction&) -> FrictionalContact<typename Matrix::Scalar>;

}  // namespace kyfan
