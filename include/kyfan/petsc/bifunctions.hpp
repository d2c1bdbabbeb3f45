#pragma once

#include <kyfan/bifunctions/variational.hpp>
#include <kyfan/petsc/krylov.hpp>
#include <kyfan/petsc/system.hpp>

namespace kyfan {
namespace detail::petsc {

template <class Derived>
class DistributedField : public FieldBifunction<Derived, Eigen::VectorXd> {
public:
    using Vector = Eigen::VectorXd;
    static constexpr bool distributed = true;

    explicit DistributedField(Vec layout) : space_(layout) {}

    [[nodiscard]] const kyfan::petsc::Space& space() const { return space_; }
    [[nodiscard]] Index dimension() const { return space_.rows(); }

    double operator()(const Vector& x, const Vector& y) const {
        Vector value = x;
        this->gradient(x, x, value);
        return space_.dot(value, y - x);
    }

private:
    kyfan::petsc::Space space_;
};

class Affine : public DistributedField<Affine> {
public:
    Affine(Mat M, Vec q)
        : DistributedField(q), matrix_("petsc::affine: M", M, space()), offset_(Handle<Vec>::sharing("q", q)) {
        space().together([&] { require_finite("petsc::affine: this rank's q", kyfan::petsc::LocalView(q)); });
    }

    [[nodiscard]] const Matrix& jacobian() const { return matrix_; }
    void require_assembled() const { matrix_.require_assembled("petsc::affine: M"); }

    void field(const Vector& x, Vector& out) const {
        out.resize(x.size());
        matrix_.multiply_add(x, offset_.get(), out);
    }

private:
    Matrix matrix_;
    Handle<Vec> offset_;
};

template <class Field, class Jacobian>
class Variational : public DistributedField<Variational<Field, Jacobian>> {
public:
    Variational(Vec layout, Field field, Jacobian jacobian, Mat storage)
        : Variational::DistributedField(layout),
          field_(std::make_shared<Field>(std::move(field))),
          jacobian_(std::make_shared<Jacobian>(std::move(jacobian))),
          x_(this->space().shell_vector()),
          out_(this->space().shell_vector()) {
        if constexpr (!std::same_as<Jacobian, Nothing>) {
            matrix_ = Matrix("petsc::variational: J", storage, this->space());
        }
    }

    void field(const Eigen::VectorXd& x, Eigen::VectorXd& out) const {
        out.resize(x.size());
        call(*field_, Placed(x_, x.data()).get(), Placed(out_, out.data()).get());
    }

    [[nodiscard]] Matrix jacobian(const Eigen::VectorXd& x) const
        requires(!std::same_as<Jacobian, Nothing>)
    {
        this->space().together([&] {
            call(*jacobian_, Placed(x_, x.data()).get(), matrix_.get());
            matrix_.require_assembled("petsc::variational: J");
        });
        return matrix_;
    }

private:
    std::shared_ptr<Field> field_;
    std::shared_ptr<Jacobian> jacobian_;
    Handle<Vec> x_, out_;
    Matrix matrix_;
};

}  // namespace detail::petsc

namespace petsc {

/// The variational inequality of F(x) = Mx + q. It keeps a reference to each, and copies neither.
inline detail::petsc::Affine affine(Mat M, Vec q) { return {M, q}; }

/// The variational inequality of a function on vectors like `layout`. `F(x, out)` fills `out`, and returns nothing
/// or a PETSc error code.
template <std::invocable<Vec, Vec> Field>
detail::petsc::Variational<Field, detail::Nothing> variational(Vec layout, Field F) {
    return {layout, std::move(F), {}, nullptr};
}

/// The same with a Jacobian: `jacobian(x, J)` fills and assembles J.
template <std::invocable<Vec, Vec> Field, std::invocable<Vec, Mat> Jacobian>
detail::petsc::Variational<Field, Jacobian> variational(Vec layout, Field F, Jacobian jacobian, Mat J) {
    return {layout, std::move(F), std::move(jacobian), J};
}

}  // namespace petsc
}  // namespace kyfan
