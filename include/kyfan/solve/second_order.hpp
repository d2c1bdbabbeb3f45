#pragma once

#include <kyfan/newton/core.hpp>
#include <kyfan/newton/sparse_differences.hpp>
#include <kyfan/sets/conic_form.hpp>
#include <kyfan/sets/given_rows.hpp>
#include <kyfan/solve/jacobian.hpp>

namespace kyfan::detail {

/// A problem that the Newton core can take. Curved sets are tested by projection, and have a form only here.
template <class Problem>
concept HasStandardForm =
    (Problem::is_explicit && (!Distributed<typename Problem::Space> || HasJacobian<Problem>)) ||
    (is_conic<typename Problem::Set> && !Problem::penalised && !Problem::Space::weighted &&
     !Distributed<typename Problem::Space>);

/// Joins a `Problem` to the Newton core: it owns the linear system that suits the Jacobian, and
/// turns the core's iterates into points of C.
template <class Problem>
class SecondOrder {
    using Scalar = typename Problem::Scalar;
    using Point = typename Problem::Point;
    using Function = typename Problem::Function;
    using Work = AtLeastDouble<Scalar>;
    using Matrix = std::remove_cvref_t<decltype(jacobian_at(std::declval<const Function&>(),
                                                            std::declval<const typename Problem::Vector&>()))>;
    static constexpr bool differenced = !HasJacobian<Problem>;
    using System = typename SystemFor<Matrix, Work>::Type;
    static constexpr bool recorded = !differenced && Recordable<Function, typename Problem::Vector>;
    /// Sparse rows suggest a sparse F, and make the first-order steps dear.
    static constexpr bool may_be_sparse = recorded || HasSparsity<Function> ||
                                          (differenced && is_made_with<typename Problem::Set, IsSparsePolyhedron>);

    /// For an F that gives no sparse matrix itself.
    struct SparsePart {
        SparseSystem<Work> system;
        std::conditional_t<recorded, Tape<Scalar>, SparseDifferences<Work>> source;
    };

public:
    static constexpr bool affine = HasConstantJacobian<Function>;

    static bool can_linearise(const Problem& problem) {
        return !differenced || may_be_sparse || problem.dimension() <= DifferenceJacobian<Work>::largest;
    }

    SecondOrder(const Problem& problem, const Point& first)
        : form_(form_of(problem)),
          system_(make_system(problem)),
          point_(first),
          spare_(first),
          multipliers_(form_->rows()) {
        // Up to this size, a dense matrix costs less than finding a pattern.
        is_sparse_ = may_be_sparse && form_->variables() > largest_preallocated;
        if constexpr (HasSparsity<Function>) {
            sparse_.source.use_pattern(problem.function().pattern(form_->variables()).template cast<Work>());
            is_sparse_ = true;
        } else if constexpr (recorded) {
            is_sparse_ =
                is_sparse_ && problem.function().record(first.x(), sparse_.source) && sparse_.source.is_sparse();
            if (!is_sparse_) {
                sparse_.source = {};
            }
        }
    }

    void reserve() {
        if constexpr (std::same_as<System, DenseSystem<Work>>) {
            if (form_->variables() <= largest_preallocated) {
                system_.own(form_->variables());
                system_.reserve(with_cone_rows(*form_));
                core_.reserve(*form_);
                has_matrix_ = false;
                if constexpr (differenced) {
                    differences_.reserve(form_->variables());
                }
            }
        }
    }

    /// To be called when the matrix of an affine F may have changed.
    void forget_matrix() { has_matrix_ = false; }

    /// Starts a solve at a point where F is known. If that is the last answer, so are the multipliers.
    void pose(Problem& problem, const Point& first) {
        warm_ = has_rows() && has_multipliers_ && first.x() == point_.x();
        point_ = first;
        View view(*this, problem);
        core_.pose(view.conditions(0), first.x().template cast<Work>(), first.field().template cast<Work>(), warm_);
        multipliers_ = core_.start().z.tail(form_->rows());
        has_multipliers_ = false;
    }

    /// Hands the core a point that was found by other means.
    void offer(Problem& problem, const Point& point) {
        View view(*this, problem);
        core_.offer(view.conditions(0), point.x().template cast<Work>(), point.field().template cast<Work>());
    }

    bool begin(Problem& problem, SolveRoute route, int attempt) {
        View view(*this, problem);
        return core_.begin(view.conditions(0), route, attempt);
    }

    /// One iteration of the present route. False when that has ended.
    bool step(Problem& problem, double tolerance) {
        View view(*this, problem);
        const Conditions<Work> c = view.conditions(tolerance);
        const bool goes_on = core_.step(c);
        is_new_ = core_.has_candidate() && show(problem, c);
        return goes_on;
    }

    /// Moves to the core's progress, whether or not that meets the rows. False if there is none to speak of.
    bool show_progress(Problem& problem) {
        View view(*this, problem);
        const Iterate<Work>* progress = core_.progress(view.conditions(0));
        if (progress != nullptr) {
            place(*progress);
            take_multipliers(*progress);
        }
        return progress != nullptr;
    }

    /// Moves to the best point that can be trusted as a start.
    Point& honest_start(Problem& problem) {
        View view(*this, problem);
        move_into_set(problem, view.conditions(0), core_.start());
        has_multipliers_ = false;
        return point_;
    }

    [[nodiscard]] Point& point() { return point_; }
    [[nodiscard]] const Point& point() const { return point_; }
    [[nodiscard]] bool point_is_new() const { return is_new_; }
    /// Those of the rows of the standard form. At the start they are a guess, which only spares a projection.
    [[nodiscard]] Eigen::Map<const VectorX<Work>> multipliers() const {
        return {multipliers_.data(), has_multipliers_ || Problem::has_general_rows ? form_->rows() : 0};
    }

    [[nodiscard]] bool has_rows() const { return !form_->is_box(); }
    [[nodiscard]] bool has_cones() const { return !form_->cones().empty(); }
    [[nodiscard]] Index levels(const Problem& problem) const { return problem.total_dimension() + form_->rows(); }
    [[nodiscard]] bool is_promising() const { return is_new_ && core_.may_pass(); }
    [[nodiscard]] bool is_warm() const { return warm_; }
    [[nodiscard]] bool is_at_rounding() const { return core_.is_at_rounding(); }
    [[nodiscard]] std::int64_t factorisations() const { return system_of(*this).factorisations(); }

    /// The time of one Newton step, counted in first-order iterations.
    double step_cost(Problem& problem) {
        View view(*this, problem);
        const auto& start = core_.start();
        const bool is_analysed = std::same_as<System, SparseSystem<Work>> || is_sparse_;
        if (is_analysed && !view.linearise(start.z.head(form_->variables()), start.field, start.field)) {
            if constexpr (may_be_sparse && !recorded) {
                if (sparse_.source.is_too_dense()) {
                    return infinity<double>;
                }
            }
            return 0;  // the methods will find a point with a finite Jacobian
        }
        auto& system = system_of(*this);
        return (is_analysed && has_cones() ? system.factor_cost(with_cone_rows(*form_))
                                           : system.factor_cost(*form_)) +
               (differenced && !is_sparse_ ? static_cast<double>(form_->variables()) : 0);
    }

private:
    /// F for the core, for the time of one call.
    class View final : public Field<Work> {
    public:
        View(SecondOrder& owner, Problem& problem) : owner_(&owner), problem_(&problem) {}

        Conditions<Work> conditions(double tolerance) {
            const auto goal = static_cast<Work>(tolerance);
            const Work slope_error = differenced ? std::sqrt(precision()) : precision();
            return {*owner_->form_, *this, system_of(*owner_), affine, precision(), goal, slope_error};
        }

        void check_deadline() const override { problem_->check_deadline(); }

        bool evaluate(In<Work> x, Out<Work> out) override {
            check_deadline();
            if (!problem_->defined(at(x))) {
                return false;
            }
            assign(out, owner_->spare_.field().template cast<Work>());
            return true;
        }

        bool linearise(In<Work> x, In<Work> value, In<Work> units) override {
            auto& system = owner_->system_;
            if constexpr (may_be_sparse) {
                if (owner_->is_sparse_) {
                    return linearise_sparsely(x, value, units);
                }
            }
            if constexpr (differenced) {
                return owner_->differences_.fill(*this, *owner_->form_, precision(), x, value, units,
                                                 system.own(x.size()));
            } else if constexpr (affine) {
                if (!std::exchange(owner_->has_matrix_, true)) {
                    hand_over(problem_->function().jacobian(), system);
                }
                return true;
            } else {
                Matrix matrix = jacobian_at(problem_->function(), at(x).x());
                if constexpr (!Distributed<Matrix>) {  // there a NaN shows in the step
                    require_square("the Jacobian", matrix, "the size of x", x.size());
                    if (!std::isfinite(matrix.sum())) {
                        return false;
                    }
                }
                hand_over(std::move(matrix), system);
                return true;
            }
        }

    private:
        bool linearise_sparsely(In<Work> x, In<Work> value, In<Work> units) {
            SparsePart& sparse = owner_->sparse_;
            Eigen::SparseMatrix<Work> matrix;
            if constexpr (recorded) {
                if (!problem_->function().record(at(x).x(), sparse.source)) {
                    return false;
                }
                if constexpr (std::same_as<Scalar, Work>) {
                    sparse.source.jacobian().swap(matrix);
                } else {
                    matrix = sparse.source.jacobian().template cast<Work>();
                }
            } else if (!sparse.source.fill(*this, *owner_->form_, precision(), x, value, units, matrix)) {
                return false;
            }
            const bool is_finite = std::isfinite(matrix.sum());
            is_finite ? hand_over(std::move(matrix), sparse.system) : void();
            return is_finite;
        }

        static Work precision() { return Problem::gradient_noise(); }

        Point& at(In<Work> x) {
            owner_->spare_.move([&](auto& y, auto& /*image*/) { assign(y, x.template cast<Scalar>()); });
            return owner_->spare_;
        }

        SecondOrder* owner_;
        Problem* problem_;
    };

    template <class Self>
    static auto& system_of(Self& self) {
        using Base = std::conditional_t<std::is_const_v<Self>, const LinearSystem<Work>, LinearSystem<Work>>;
        if constexpr (may_be_sparse) {
            if (self.is_sparse_) {
                return static_cast<Base&>(self.sparse_.system);
            }
        }
        return static_cast<Base&>(self.system_);
    }

    static std::shared_ptr<const StandardForm<Work>> form_of(const Problem& problem) {
        if constexpr (Problem::is_explicit) {
            return problem.form();
        } else {
            return std::make_shared<const StandardForm<Work>>(conic_form<Work>(problem.set()));
        }
    }

    static System make_system(const Problem& problem) {
        if constexpr (Distributed<Matrix>) {
            return System(problem.space());
        } else {
            return {};
        }
    }

    /// Moves to the core's best point. Under general rows, one that may pass is left for the test to judge as it
    /// is, and any other is shown only if it lies in C.
    bool show(Problem& problem, const Conditions<Work>& c) {
        const Iterate<Work>& best = core_.best();
        if (!Problem::has_general_rows ? !move_into_set(problem, c, best)
                                       : !(core_.may_pass() || core_.meets_rows(c, best))) {
            return false;
        }
        if constexpr (Problem::has_general_rows) {
            place(best);
        }
        take_multipliers(best);
        return true;
    }

    void take_multipliers(const Iterate<Work>& iterate) {
        multipliers_ = iterate.z.tail(form_->rows());
        has_multipliers_ = true;
    }

    /// False if F is not finite at the nearest point of C.
    bool move_into_set(Problem& problem, const Conditions<Work>& c, const Iterate<Work>& iterate) {
        if (core_.meets_rows(c, iterate)) {
            place(iterate);
            return true;
        }
        if (!problem.mirror(iterate.z.head(form_->variables()).template cast<Scalar>(), spare_) ||
            !problem.defined(spare_)) {
            return false;
        }
        std::swap(point_, spare_);
        return true;
    }

    void place(const Iterate<Work>& iterate) {
        point_.place(iterate.z.head(form_->variables()).template cast<Scalar>(),
                     iterate.field.template cast<Scalar>());
    }

    std::shared_ptr<const StandardForm<Work>> form_;
    System system_;
    [[no_unique_address]] Maybe<differenced, DifferenceJacobian<Work>> differences_;
    [[no_unique_address]] Maybe<may_be_sparse, SparsePart> sparse_;
    NewtonCore<Work> core_;
    Point point_, spare_;
    VectorX<Work> multipliers_;  // of the rows, at `point_`
    bool has_matrix_ = false;    // the system holds that of an affine F
    bool is_sparse_ = false;     // `sparse_` is in use
    bool has_multipliers_ = false;
    bool warm_ = false;
    bool is_new_ = false;
};

}  // namespace kyfan::detail
