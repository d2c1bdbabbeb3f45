#pragma once

#include <kyfan/core/space.hpp>

namespace kyfan::detail {

/// Any space behind one type: its weights, if it has any, and its way to join the results of processes.
template <class Scalar>
class AnySpace : public Reductions<AnySpace<Scalar>> {
public:
    /// The Euclidean space on one process.
    AnySpace() = default;

    template <InnerProductSpace Space>
    AnySpace(const Space& space, Index size) {
        if constexpr (Space::weighted) {
            weights_ = share<Scalar>(space.weigh(VectorX<Scalar>::Ones(size).array()));
        }
        if constexpr (Space::distributed) {
            processes_ = std::make_shared<const ProcessesOf<Space>>(space);
            total_ = space.total(size);
        }
    }

    [[nodiscard]] bool is_divided() const { return processes_ != nullptr; }
    [[nodiscard]] Index total(Index size) const { return processes_ ? total_ : size; }

    [[nodiscard]] Scalar weight(Index coordinate) const { return weights_ ? (*weights_)[coordinate] : 1; }

    /// Weights are rare, and a plain loop compiles in a fraction of the time of a vectorised one.
    template <class Terms>
    [[nodiscard]] Scalar sum_here(const Terms& terms) const {
        if (!weights_) {
            return sum_of(terms);
        }
        Scalar sum = 0;
        for (Index i = 0; i < terms.size(); ++i) {
            sum += (*weights_)[i] * terms.coeff(i);
        }
        return sum;
    }

    void add_across(std::span<Scalar> partial_sums) const {
        if (processes_) {
            processes_->add(partial_sums);
        }
    }
    [[nodiscard]] Scalar sum_across(Scalar part) const {
        add_across({&part, 1});
        return part;
    }
    [[nodiscard]] Scalar max_across(Scalar part) const { return processes_ ? processes_->max(part) : part; }

private:
    struct Processes {
        virtual ~Processes() = default;
        virtual void add(std::span<Scalar> partial_sums) const = 0;
        [[nodiscard]] virtual Scalar max(Scalar part) const = 0;
    };

    template <class Space>
    struct ProcessesOf final : Processes {
        explicit ProcessesOf(Space given) : space(std::move(given)) {}
        void add(std::span<Scalar> partial_sums) const override { space.add_across(partial_sums); }
        [[nodiscard]] Scalar max(Scalar part) const override { return space.max_across(part); }

        Space space;
    };

    SharedVector<Scalar> weights_;
    std::shared_ptr<const Processes> processes_;
    Index total_ = 0;
};

}  // namespace kyfan::detail
