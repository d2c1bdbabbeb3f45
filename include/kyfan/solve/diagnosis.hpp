#pragma once

#include <kyfan/solve/monitor.hpp>
#include <kyfan/solve/proofs.hpp>

namespace kyfan::detail {

/// Why a solve fails: the breakdown that has ended it, and the proof that it has no solution. Only the plain solve
/// on a standard form, which `IsRouted`, looks for a proof unless a projection has found C empty.
template <class Problem, bool IsRouted>
class Diagnosis {
    using Scalar = typename Problem::Scalar;
    using Vector = typename Problem::Vector;

public:
    [[nodiscard]] bool has_broken_down() const { return breakdown_.has_value(); }
    [[nodiscard]] std::optional<Status> proved() const { return proof_ ? proof_->status : std::nullopt; }

    void record(const Breakdown& failure, bool has_run_away) {
        breakdown_ = has_run_away && failure.status() != Status::infeasible ? Breakdown(Status::diverged) : failure;
    }

    /// It searches once, and not at all beside a point that shows that there is a solution.
    void seek_proof(Problem& problem, Monitor<Problem>& monitor) {
        if (!proof_) {
            const bool is_needless = !breakdown_ && monitor.is_near_solution(problem);
            proof_ = is_needless ? Proof<Scalar>{} : detail::seek_proof<IsRouted>(problem);
        }
    }

    /// The same, if the run has ended in a way that a proof would explain.
    void look_into(Status status, Problem& problem, Monitor<Problem>& monitor) {
        const Status ending = breakdown_ ? breakdown_->status() : status;
        const bool is_stuck =
            ending == Status::diverged || ending == Status::stalled || ending == Status::precision_limit;
        if (ending == Status::infeasible || (IsRouted && is_stuck)) {
            seek_proof(problem, monitor);
        }
    }

    /// Writes the status and its advice, which the review of the best point may yet change.
    void name_ending(Result<Vector>& result) const {
        result.status = breakdown_ ? breakdown_->status() : result.status;
        result.message = breakdown_ ? breakdown_->advice() : describe(result.status).advice;
        if (result.status == Status::infeasible && proof_ && proof_->has_seen_point) {
            result.status = Status::stalled;
            result.message = "A projection found no point in C, although there is one: rescale the variables.";
        }
    }

    void add_proof(Result<Vector>& result) const {
        if (proof_ && !result.converged()) {
            proof_->write_to(result);
        }
    }

private:
    std::optional<Breakdown> breakdown_;
    std::optional<Proof<Scalar>> proof_;  // empty until one has been sought
};

}  // namespace kyfan::detail
