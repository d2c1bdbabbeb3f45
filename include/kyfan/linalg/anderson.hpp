#pragma once

#include <algorithm>
#include <kyfan/core/space.hpp>

namespace kyfan::detail {

/// Anderson mixing for a fixed-point map: the combination of recent images whose residuals nearly cancel.
/// On an affine map it is GMRES with a short memory.
template <class Vector>
class Anderson {
    using Scalar = typename Vector::Scalar;
    using Wide = AtLeastDouble<Scalar>;

public:
    static constexpr int memory = 10;

    /// The images may be longer than the residuals, to carry along something that is affine in the point. More
    /// columns than variables would only add stale, dependent ones.
    template <class Space>
    Anderson(const Space& space, Index size, Index image_size, Index depth = memory)
        : image_changes_(image_size, std::clamp<Index>(space.total(size), 1, depth)),
          residual_changes_(size, image_changes_.cols()),
          last_image_(Vector::Zero(image_size)),
          last_residual_(Vector::Zero(size)) {}
    template <class Space>
    Anderson(const Space& space, Index size)
        : Anderson(space, size, size, space.anywhere(size > 2'000'000) ? memory / 2 : memory) {}

    void reset() { seen_ = 0; }

    /// Records one application of the map, and writes the extrapolated point if that is `wanted`.
    template <class Space, class Image, class Residual, class Target>
    void extrapolate(const Space& space, const Image& image, const Residual& residual, Target&& out,
                     bool wanted = true) {
        const Index count = std::min(seen_, image_changes_.cols());
        const Index newest = (std::max<Index>(seen_, 1) - 1) % image_changes_.cols();
        ++seen_;
        if (count > 0) {
            const Scalar length = space.norm(residual - last_residual_);
            const Scalar unit = length > tiniest<Scalar> ? 1 / length : 0;
            assign(residual_changes_.col(newest), unit * (residual - last_residual_));
            assign(image_changes_.col(newest), unit * (image - last_image_));
        }
        assign(last_image_, image);
        assign(last_residual_, residual);
        assign(out, image);
        if (count == 0) {
            return;
        }
        const Coefficients weights = fit(space, count, newest);
        for (Index j = 0; wanted && j < count; ++j) {
            assign(out, out - static_cast<Scalar>(weights[j]) * image_changes_.col(j));
        }
    }

private:
    using History = Eigen::Matrix<Scalar, Vector::RowsAtCompileTime, Eigen::Dynamic,
                                  Vector::RowsAtCompileTime == 1 ? Eigen::RowMajor : Eigen::ColMajor,
                                  Vector::RowsAtCompileTime, memory>;
    using Coefficients = Eigen::Matrix<Wide, memory, 1>;
    using Gram = Eigen::Matrix<Wide, memory, memory>;

    /// Least squares by regularised normal equations; the columns have unit length.
    template <class Space>
    Coefficients fit(const Space& space, Index count, Index newest) {
        Eigen::Matrix<Wide, memory, 2> products = Eigen::Matrix<Wide, memory, 2>::Zero();
        for (Index j = 0; j < count; ++j) {
            const auto column = residual_changes_.col(j).array();
            products(j, 0) = space.sum_here(column * residual_changes_.col(newest).array());
            products(j, 1) = space.sum_here(column * last_residual_.array());
        }
        space.add_across(std::span<Wide>(products.data(), 2 * memory));
        gram_.col(newest) = products.col(0);
        gram_.row(newest) = products.col(0).transpose();
        Gram normal = gram_;
        normal.diagonal().array() += std::max(Wide(1e-10), Wide(16 * epsilon<Scalar>));
        return eliminate(normal, products.col(1), count);
    }

    /// Gauss–Jordan elimination. Eigen's factorisations would add a third to the compile time of a solve.
    static Coefficients eliminate(Gram& matrix, Coefficients right, Index size) {
        for (Index pivot = 0; pivot < size; ++pivot) {
            Coefficients factors = matrix.col(pivot) / matrix(pivot, pivot);
            factors[pivot] = 0;
            for (Index j = pivot + 1; j < size; ++j) {
                matrix.col(j) -= matrix(pivot, j) * factors;
            }
            right -= right[pivot] * factors;
        }
        return right.cwiseQuotient(matrix.diagonal());
    }

    History image_changes_;
    History residual_changes_;
    Vector last_image_;
    Vector last_residual_;
    Gram gram_ = Gram::Zero();
    Index seen_ = 0;
};

}  // namespace kyfan::detail
