#pragma once

#include <kyfan/linalg/disjoint_sets.hpp>
#include <kyfan/verdict/backward_error.hpp>

namespace kyfan::detail {

/// Finds the unknowns that should be zero but hold noise, with no threshold on their size. A condition with nothing
/// but noise in it fails by a wide margin. Noise may also cancel other noise, so unknowns that weigh in one
/// condition are grouped. A group is noise if some condition of it fails, and none that holds has data.
template <class Scalar>
class NoiseGroups {
public:
    enum class Kind { multipliers, variables };

    explicit NoiseGroups(Index size) : groups_(size), states_(size) {}

    /// Multipliers meet in the conditions of the variables, and variables in those of the rows. Either way the
    /// nodes are the levels of the form.
    void find(Kind kind, const Problem<Scalar>& problem, const BackwardError<Scalar>& at) {
        const StandardForm<Scalar>& form = *problem.form;
        const Index n = form.variables();
        const Scalar margin = std::sqrt(problem.default_tolerance);
        groups_.separate();
        for (const auto& entry : form.entries()) {
            const Index row = n + entry.row();
            const auto [unknown, condition] = kind == Kind::multipliers ? std::pair<Index, Index>(row, entry.col())
                                                                        : std::pair<Index, Index>(entry.col(), row);
            if (at.terms[condition] > 0 && std::abs(entry.value() * at.z[unknown]) > margin * at.terms[condition]) {
                groups_.join(unknown, condition);
            }
        }
        states_.setConstant(quiet);
        for (Index k = 0; k < form.size(); ++k) {
            const bool is_condition = (k < n) == (kind == Kind::multipliers);
            const bool has_data = is_condition && at.terms[k] > 0 &&
                                  std::abs(k < n ? at.field[k] : at.bound(k)) > margin * at.terms[k];
            const bool avoids_zero = !is_condition && k < n && (form.lower(k) > 0 || form.upper(k) < 0);
            const bool fails = at.errors[k] > margin;
            signed char& state = states_[groups_.root(k)];
            state = std::max(state, avoids_zero || (has_data && !fails) ? anchored : (fails ? failing : quiet));
        }
    }

    [[nodiscard]] bool is_noise(Index unknown) { return states_[groups_.root(unknown)] == failing; }

private:
    static constexpr signed char quiet = 0;
    static constexpr signed char failing = 1;
    static constexpr signed char anchored = 2;

    DisjointSets groups_;
    Eigen::Matrix<signed char, Eigen::Dynamic, 1> states_;
};

}  // namespace kyfan::detail
