#pragma once

// A problem for the Newton core alone, made of plain matrices and functions.

#include <kyfan/newton/conditions.hpp>
#include <kyfan/newton/dense_system.hpp>
#include <kyfan/newton/sparse_system.hpp>
#include <support/helpers.hpp>

namespace test {

using Form = kyfan::detail::StandardForm<double>;
using Iterate = kyfan::detail::Iterate<double>;

struct PlainBounds {
    VectorXd low, high;

    template <class Scalar>
    void tighten_bounds(kyfan::detail::Out<Scalar> lower, kyfan::detail::Out<Scalar> upper) const {
        lower = low;
        upper = high;
    }
};

inline Form form_of(const VectorXd& lower, const VectorXd& upper, const MatrixXd& rows = {},
                    const VectorXd& row_lower = {}, const VectorXd& row_upper = {}) {
    Form form(lower.size());
    form.bound_by(PlainBounds{lower, upper});
    form.add_rows(rows, 0, row_lower, row_upper);
    return form;
}

class PlainProblem final : public kyfan::detail::Field<double> {
public:
    using Jacobian = std::function<MatrixXd(const VectorXd&)>;

    PlainProblem(Form form, test::Field field, Jacobian jacobian, bool sparse = false)
        : form_(std::move(form)), field_(std::move(field)), jacobian_(std::move(jacobian)), sparse_(sparse) {}

    PlainProblem(Form form, const MatrixXd& matrix, const VectorXd& offset, bool sparse = false)
        : PlainProblem(
              std::move(form), linear(matrix, offset), [matrix](const VectorXd& /*x*/) { return matrix; }, sparse) {
        affine_ = true;
    }

    [[nodiscard]] kyfan::detail::Conditions<double> conditions() {
        using System = kyfan::detail::LinearSystem<double>;
        return {form_, *this, sparse_ ? static_cast<System&>(sparse_system_) : dense_system_, affine_};
    }

    /// The point with no multipliers. The system is left with the Jacobian there.
    Iterate at(const VectorXd& x) {
        Iterate point;
        point.z = VectorXd::Zero(form_.size());
        point.z.head(x.size()) = x;
        REQUIRE(conditions().evaluate(point));
        linearise(point.z.head(x.size()), point.field, x);
        return point;
    }

    /// The largest violation of the optimality conditions, by arithmetic of its own.
    [[nodiscard]] double violation(const VectorXd& z) const {
        const MatrixXd rows = form_.matrix();
        const VectorXd x = z.head(rows.cols());
        const VectorXd y = z.tail(rows.rows());
        VectorXd level(z.size());
        VectorXd marginal(z.size());
        level << x, rows * x;
        marginal << field_(x) + rows.transpose() * y, -y;
        return error(level, (level - marginal).cwiseMax(form_.lower()).cwiseMin(form_.upper()));
    }

    [[nodiscard]] int evaluations() const { return evaluations_; }

    bool evaluate(kyfan::detail::In<double> x, kyfan::detail::Out<double> out) override {
        ++evaluations_;
        if ((x.array() < form_.lower().head(x.size()).array()).any() ||
            (x.array() > form_.upper().head(x.size()).array()).any()) {
            FAIL("F was called outside the bounds");
        }
        out = field_(x);
        return out.allFinite();
    }

    bool linearise(kyfan::detail::In<double> x, kyfan::detail::In<double> /*value*/,
                   kyfan::detail::In<double> /*units*/) override {
        const MatrixXd matrix = jacobian_(x);
        if (!matrix.allFinite()) {
            return false;
        }
        if (sparse_) {
            sparse_system_.own() = matrix.sparseView();
        } else {
            dense_system_.own(x.size()) = matrix;
        }
        return true;
    }

private:
    Form form_;
    test::Field field_;
    Jacobian jacobian_;
    bool sparse_;
    bool affine_ = false;
    int evaluations_ = 0;
    kyfan::detail::DenseSystem<double> dense_system_;
    kyfan::detail::SparseSystem<double> sparse_system_;
};

}  // namespace test
