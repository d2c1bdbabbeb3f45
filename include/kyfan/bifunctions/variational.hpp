#pragma once

#include <kyfan/core/callable.hpp>
#include <kyfan/core/concepts.hpp>
#include <kyfan/linalg/autodiff.hpp>
#include <kyfan/linalg/held_matrix.hpp>
#include <kyfan/linalg/tape.hpp>
#include <memory>
#include <utility>

namespace kyfan {

/// Given in place of a Jacobian, asks for differences on a pattern: that of the stored entries of a sparse matrix,
/// or of the nonzero ones of a dense matrix. Columns that share no row are moved together.
class Sparsity {
public:
    /// S is n by n, and must cover every branch of F. It is copied.
    template <class Matrix>
        requires requires(const Matrix& S) { S.template cast<double>(); }
    explicit Sparsity(const Matrix& S) : pattern_(detail::sparse_copy<double>(S)) {}

    /// Its stored entries are those that the Jacobian may have.
    [[nodiscard]] const Eigen::SparseMatrix<double>& pattern() const { return pattern_; }

private:
    Eigen::SparseMatrix<double> pattern_;
};

namespace detail {

/// The rest of a variational inequality, for a class that has `field(x, out)`.
template <class Derived, class Vector>
struct FieldBifunction {
    static constexpr bool linear_in_y = true;

    void gradient(const Vector& x, const Vector& /*y*/, Vector& out) const {
        static_cast<const Derived&>(*this).field(x, out);
    }

    typename Vector::Scalar operator()(const Vector& x, const Vector& y) const {
        Vector value = x;
        gradient(x, x, value);
        return value.dot(y - x);
    }
};

template <class Field, class Jacobian>
class Variational : public VectorOfCallable<Field> {
public:
    static constexpr bool linear_in_y = true;

    Variational(Field field, Jacobian jacobian)
        : field_(std::make_shared<Field>(std::move(field))),
          jacobian_(std::make_shared<Jacobian>(std::move(jacobian))) {}

    template <RealVector X>
        requires YieldsVector<Field, X, X>
    void field(const X& x, X& out) const {
        out.resize(x.size());
        call_into("variational: F(x)", *field_, out, x);
    }

    template <RealVector X>
        requires std::invocable<Jacobian&, const X&>
    [[nodiscard]] auto jacobian(const X& x) const {
        return (*jacobian_)(x);
    }

    template <RealVector X>
        requires std::same_as<Jacobian, AutoDiff>
    [[nodiscard]] MatrixX<typename X::Scalar> jacobian(const X& x) const {
        MatrixX<typename X::Scalar> matrix(x.size(), x.size());
        DualVector<X> value = x.template cast<typename DualVector<X>::Scalar>();
        for_each_seeding(x, [&](const DualVector<X>& seeded, Index first, Index count) {
            call(seeded, value);
            for (Index i = 0; i < x.size(); ++i) {
                std::copy_n(value[i].tangents.data(), count, matrix.row(i).begin() + first);
            }
        });
        return matrix;
    }

    /// See `Tape::record`.
    template <class Scalar>
        requires std::same_as<Jacobian, AutoDiff>
    bool record(const VectorX<Scalar>& x, Tape<Scalar>& tape) const {
        return tape.record(x, [this](const auto& numbers, auto& out) {
            out.setZero(numbers.size());
            this->call(numbers, out);
        });
    }

    [[nodiscard]] const Eigen::SparseMatrix<double>& pattern(Index size) const
        requires std::same_as<Jacobian, Sparsity>
    {
        require_square("Sparsity: S", jacobian_->pattern(), "the size of x", size);
        return jacobian_->pattern();
    }

    template <RealVector X>
        requires YieldsVector<Field, X, X>
    void gradient(const X& x, const X& /*y*/, X& out) const {
        field(x, out);
    }

    template <RealVector X, VectorLike<X> Y>
    typename X::Scalar operator()(const X& x, const Y& y) const {
        PlainVector<X> value;
        field<PlainVector<X>>(x, value);
        return value.dot(y - x);
    }

private:
    template <class Numbers>
    void call(const Numbers& x, Numbers& out) const {
        if constexpr (std::invocable<Field&, const Numbers&, Numbers&>) {
            (*field_)(x, out);
        } else {
            out = (*field_)(x);
        }
        require_size("variational: F(x)", out.size(), "the size of x", x.size());
    }

    // Shared, so that a callable which holds a matrix is not copied again, and may be mutable or move-only.
    std::shared_ptr<Field> field_;
    std::shared_ptr<Jacobian> jacobian_;
};

}  // namespace detail

/// The variational inequality of F: f(x,y) = ⟨F(x), y − x⟩. `F(x)` returns a vector, or `F(x, out)` fills
/// one. A returned Eigen expression may refer to x and to captures; one over locals needs `.eval()`.
/// `jacobian(x)` returns a dense or sparse matrix; it may also be `AutoDiff{}` or a `Sparsity`.
template <class Field, class Jacobian = detail::Nothing>
detail::Variational<Field, Jacobian> variational(Field F, Jacobian jacobian = {}) {
    return {std::move(F), std::move(jacobian)};
}

}  // namespace kyfan
