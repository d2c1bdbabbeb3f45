#pragma once

#include <algorithm>
#include <cmath>
#include <kyfan/core/space.hpp>

namespace kyfan::detail {

/// GMRES without restarts, for an operator known only by its action. Eigen's own takes no inner product but the
/// Euclidean one, and allocates on each call.
template <class Vector>
class Gmres {
    using Scalar = typename Vector::Scalar;

public:
    void reserve(Index size, Index depth) {
        basis_.resize(size, depth + 1);
        triangle_.resize(depth + 1, depth);
        rotations_.resize(2, depth);
        right_.resize(depth + 1);
        direction_ = image_ = Vector::Zero(size);
    }

    [[nodiscard]] Index depth() const { return triangle_.cols(); }

    /// Replaces the right-hand side by x, reducing the residual to `reduction` of it if the depth allows.
    /// `apply(v, out)` may fail, which ends the search early. Returns the reduction reached.
    template <class Space, class Apply>
    Scalar solve(const Space& space, Apply&& apply, Scalar reduction, Vector& x) {
        const Scalar initial = space.norm(x);
        right_.setZero();
        right_[0] = initial;
        direction_ = x / initial;
        Index count = 0;
        for (; count < depth() && std::abs(right_[count]) > reduction * initial && apply(direction_, image_);
             ++count) {
            basis_.col(count) = direction_;
            auto column = triangle_.col(count);
            for (Index j = 0; j <= count; ++j) {
                column[j] = space.dot(basis_.col(j), image_);
                image_ -= column[j] * basis_.col(j);
            }
            const Scalar length = column[count + 1] = space.norm(image_);
            direction_ = image_ / length;
            for (Index j = 0; j < count; ++j) {
                rotate(j, column);
            }
            const Scalar pivot = std::hypot(column[count], length);
            if (pivot == 0) {
                break;
            }
            rotations_.col(count) << column[count] / pivot, length / pivot;
            rotate(count, column);
            rotate(count, right_);
        }
        const Scalar reached = initial > 0 ? std::abs(right_[count]) / initial : 0;
        x.setZero();
        for (Index j = count - 1; j >= 0; --j) {
            right_[j] /= triangle_(j, j);
            right_.head(j) -= right_[j] * triangle_.col(j).head(j);
            x += right_[j] * basis_.col(j);
        }
        return reached;
    }

private:
    template <class Column>
    void rotate(Index j, Column& column) const {
        const Scalar upper = column[j];
        column[j] = rotations_(0, j) * upper + rotations_(1, j) * column[j + 1];
        column[j + 1] = rotations_(0, j) * column[j + 1] - rotations_(1, j) * upper;
    }

    MatrixX<Scalar> basis_, triangle_, rotations_;
    VectorX<Scalar> right_;
    Vector direction_, image_;
};

}  // namespace kyfan::detail
