#pragma once

#include <kyfan/core/result.hpp>
#include <kyfan/sets/given_rows.hpp>
#include <kyfan/solve/jacobian.hpp>
#include <kyfan/verdict/explanation.hpp>
#include <kyfan/verdict/least_violation.hpp>

// The search for a certificate, once a solve is in doubt.

namespace kyfan::detail {

template <class Scalar>
struct Proof {
    std::optional<Status> status = std::nullopt;  ///< Empty if nothing is proved.
    std::string_view message{};
    VectorX<Scalar> certificate{};
    bool has_seen_point = false;  ///< Of C, so that a projection which says otherwise is wrong.

    template <class Vector>
    void write_to(Result<Vector>& result) const {
        if (status) {
            result.status = *status;
            result.message = message;
            result.certificate = certificate;
        }
    }
};

template <class Scalar, bool IsSparse, class Work>
Emptiness<Work> decide_emptiness(const StandardForm<Work>& form, const Deadline& deadline) {
    LeastViolation<Work> search(form, epsilon<Scalar>, deadline);
    if constexpr (IsSparse) {
        SparseSystem<Work> system;
        system.own().resize(form.variables(), form.variables());
        return search.decide(system);
    } else {
        DenseSystem<Work> system;
        system.own(form.variables()).setZero();
        return search.decide(system);
    }
}

template <class Scalar, MayBeEmpty Set>
Proof<Scalar> prove_empty(const Set& set, const Deadline& deadline) {
    using Given = typename Set::Vector::Scalar;
    using Coarser = std::conditional_t<(epsilon<Given> > epsilon<Scalar>), Given, Scalar>;
    const auto found = decide_emptiness<Coarser, true>(form_as_given<AtLeastDouble<Scalar>>(set), deadline);
    if (found.certificate.size() == 0) {
        return {.has_seen_point = found.is_refuted};
    }
    return {Status::infeasible, explain_emptiness(found.certificate), found.certificate.template cast<Scalar>()};
}

/// For F(x) = Mx + q on a standard form that is not empty.
template <class Problem>
Proof<typename Problem::Scalar> prove_unsolvable(Problem& problem) {
    using Scalar = typename Problem::Scalar;
    using Work = AtLeastDouble<Scalar>;
    const StandardForm<Work>& form = *problem.form();
    const Index n = form.variables();
    if ((form.upper() - form.lower()).head(n).allFinite()) {
        return {};
    }
    const auto& matrix = problem.function().jacobian();
    typename Problem::Vector offset = problem.zero();
    problem.evaluate(problem.zero(), offset);
    constexpr bool is_sparse = Sparse<std::remove_cvref_t<decltype(matrix)>> || !Problem::coordinatewise;
    const auto found = decide_emptiness<Scalar, is_sparse>(
        feasible_pairs<Work>(form, matrix, offset.template cast<Work>()), problem.deadline());
    if (found.certificate.size() == 0 || found.certificate.tail(n).isZero(0)) {
        return {};
    }
    const VectorX<Work> weights = found.certificate.tail(n);
    const VectorX<Work> direction = (0 - weights.array()) / weights.template lpNorm<Eigen::Infinity>();
    return {Status::diverged, explain_direction(direction), direction.template cast<Scalar>()};
}

/// Only the plain solve, which has the linear algebra at hand, looks for a direction.
template <bool SeeksDirection, class Problem>
Proof<typename Problem::Scalar> seek_proof([[maybe_unused]] Problem& problem) {
    Proof<typename Problem::Scalar> proof;
    if constexpr (!Distributed<typename Problem::Space>) {
        if constexpr (MayBeEmpty<typename Problem::Set> &&
                      (!Problem::Space::weighted || IsPolyhedron<typename Problem::Set>::value)) {
            proof = prove_empty<typename Problem::Scalar>(problem.set(), problem.deadline());
        }
        if constexpr (SeeksDirection && Problem::is_explicit && HasConstantJacobian<typename Problem::Function>) {
            if (!proof.status) {
                const bool has_seen_point = proof.has_seen_point;
                proof = prove_unsolvable(problem);
                proof.has_seen_point = has_seen_point;
            }
        }
    }
    return proof;
}

}  // namespace kyfan::detail
