#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <kyfan/core/types.hpp>
#include <vector>

namespace kyfan::detail {

/// Groups of columns that share no row, so that one evaluation gives a whole group (Curtis, Powell and Reid, 1974).
template <class Scalar>
std::vector<std::vector<int>> colour_columns(const Eigen::SparseMatrix<Scalar>& pattern) {
    using ByRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;
    const ByRows rows = pattern;
    const auto n = static_cast<int>(pattern.cols());
    Eigen::VectorXi colours = Eigen::VectorXi::Constant(n, n);
    Eigen::VectorXi barred_for = Eigen::VectorXi::Constant(n + 1, -1);
    std::vector<std::vector<int>> groups;
    for (int j = 0; j < n; ++j) {
        for (typename Eigen::SparseMatrix<Scalar>::InnerIterator entry(pattern, j); entry; ++entry) {
            for (typename ByRows::InnerIterator other(rows, entry.row()); other && other.col() < j; ++other) {
                barred_for[colours[other.col()]] = j;
            }
        }
        colours[j] = static_cast<int>(std::ranges::find_if(barred_for, [&](int column) { return column != j; }) -
                                      barred_for.begin());
        groups.resize(std::max(groups.size(), static_cast<std::size_t>(colours[j]) + 1));
        groups[static_cast<std::size_t>(colours[j])].push_back(j);
    }
    return groups;
}

/// Finds where the Jacobian of a function of n variables may be nonzero, in about 3√n evaluations. The columns are
/// moved in classes by their remainders under three coprime moduli. Two remainders name a column, and the third
/// weeds out most chance meetings. `respond(columns, note)` moves those columns, and calls `note(row)` for each
/// entry that changes. Appends to `entries`; false if they would be more than `most`.
template <class Scalar, class Respond>
bool find_sparsity(int n, const Respond& respond, double most, std::vector<Eigen::Triplet<Scalar>>& entries) {
    const int least = static_cast<int>(std::ceil(std::sqrt(n))) | 1;
    std::array<std::vector<std::vector<int>>, 3> remainders;  // of each row, rising
    std::vector<int> columns;
    double seen = 0;
    for (int modulus = least; auto& of_rows : remainders) {
        of_rows.resize(static_cast<std::size_t>(n));
        for (int remainder = 0; remainder < modulus && seen <= 3 * most; ++remainder) {
            columns.clear();
            for (int j = remainder; j < n; j += modulus) {
                columns.push_back(j);
            }
            respond(columns, [&](Index row) {
                of_rows[static_cast<std::size_t>(row)].push_back(remainder);
                ++seen;
            });
        }
        ++modulus;
    }
    for (std::size_t row = 0; row < remainders[0].size() && static_cast<double>(entries.size()) <= most; ++row) {
        for (const int first : remainders[0][row]) {
            for (const int second : remainders[1][row]) {
                const int j = first + least * ((first - second + least + 1) % (least + 1));
                if (j < n && std::ranges::binary_search(remainders[2][row], j % (least + 2))) {
                    entries.emplace_back(static_cast<int>(row), j, Scalar(1));
                }
            }
        }
    }
    return seen <= 3 * most && static_cast<double>(entries.size()) <= most;
}

}  // namespace kyfan::detail
