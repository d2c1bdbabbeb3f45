#pragma once

#include <kyfan/sets/box.hpp>
#include <kyfan/sets/cut.hpp>
#include <kyfan/sets/polyhedron.hpp>
#include <kyfan/sets/product.hpp>
#include <kyfan/sets/simplex.hpp>
#include <vector>

namespace kyfan::detail {

template <class Set>
inline constexpr bool is_polyhedral = false;
template <class Scalar>
inline constexpr bool is_polyhedral<Box<Scalar>> = true;
template <class Scalar>
inline constexpr bool is_polyhedral<Simplex<Scalar>> = true;
template <class Scalar>
inline constexpr bool is_polyhedral<Halfspace<Scalar>> = true;
template <class Scalar, bool IsSparse>
inline constexpr bool is_polyhedral<Polyhedron<Scalar, IsSparse>> = true;
template <class Set, class Scalar>
inline constexpr bool is_polyhedral<Cut<Set, Scalar>> = is_polyhedral<Set>;
template <class... Sets>
inline constexpr bool is_polyhedral<Product<std::tuple<Sets...>>> = (is_polyhedral<Sets> && ...);
template <class Set>
inline constexpr bool is_polyhedral<Product<std::vector<Set>>> = is_polyhedral<Set>;

/// Any polyhedral set as rows A, with bounds on x above those on Ax.
template <class Scalar>
class LinearConstraints {
public:
    Eigen::SparseMatrix<Scalar> rows;
    VectorX<Scalar> lower, upper;

    template <class Set>
    explicit LinearConstraints(const Set& set) {
        add(set, 0);
        const auto count = static_cast<Index>(row_lower_.size());
        rows.resize(count, set.dimension());
        rows.setFromTriplets(entries_.begin(), entries_.end());
        const Bounds<Scalar> bounds(set);
        lower.resize(set.dimension() + count);
        upper.resize(lower.size());
        lower << bounds.lower(), Eigen::Map<VectorX<Scalar>>(row_lower_.data(), count);
        upper << bounds.upper(), Eigen::Map<VectorX<Scalar>>(row_upper_.data(), count);
        entries_ = {};
    }

private:
    template <class Matrix, class Lower, class Upper>
    void add_rows(const Matrix& matrix, const Lower& low, const Upper& high, Index start) {
        const auto first = static_cast<Index>(row_lower_.size());
        for_each_entry(matrix, [&](Index row, Index column, auto value) {
            if (value != 0) {
                entries_.emplace_back(static_cast<int>(first + row), static_cast<int>(start + column),
                                      static_cast<Scalar>(value));
            }
        });
        row_lower_.insert(row_lower_.end(), std::begin(low), std::end(low));
        row_upper_.insert(row_upper_.end(), std::begin(high), std::end(high));
    }

    template <class Number>
    void add(const Box<Number>& /*box*/, Index /*start*/) {}

    template <class Number>
    void add(const Simplex<Number>& simplex, Index start) {
        add_rows(VectorX<Number>::Ones(simplex.dimension()).transpose(), std::array{simplex.total()},
                 std::array{simplex.total()}, start);
    }

    template <class Number>
    void add(const Halfspace<Number>& halfspace, Index start) {
        add_rows(halfspace.normal().transpose(), std::array{-infinity<Number>}, std::array{halfspace.bound()},
                 start);
    }

    template <class Number, bool IsSparse>
    void add(const Polyhedron<Number, IsSparse>& polyhedron, Index start) {
        const auto data = polyhedron.template constraints_in<AtLeastDouble<Number>>();
        add_rows(data->rows, data->lower, data->upper, start);
    }

    template <class Set, class Number>
    void add(const Cut<Set, Number>& cut, Index start) {
        add(cut.uncut(), start);
        add(cut.halfspace(), start);
    }

    template <class Sets>
    void add(const Product<Sets>& product, Index start) {
        for_each_block(product.blocks(), [&](const auto& block) { this->add(block.part, start + block.start); });
    }

    std::vector<Eigen::Triplet<Scalar>> entries_;
    std::vector<Scalar> row_lower_, row_upper_;
};

}  // namespace kyfan::detail
