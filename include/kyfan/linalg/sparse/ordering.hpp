#pragma once

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <kyfan/linalg/sparse/elimination.hpp>

namespace kyfan::detail::sparse {

/// First the leaves, which bring no fill; then approximate minimum degree on the nodes with at most `limit`
/// neighbours; then the others by rising degree.
template <class Scalar>
Table<int> minimum_degree_order(const Lists<int>& graph, int limit) {
    Table<int> order;
    Table<int> kept;
    Table<int> label(graph.count(), none);
    Table<int> degree_if_left_out(graph.count(), none);
    for (int node = 0; node < graph.count(); ++node) {
        if (graph.length(node) <= 2) {  // itself and one other
            order.push_back(node);
        } else if (graph.length(node) <= limit) {
            label[node] = kept.count();
            kept.push_back(node);
        } else {
            degree_if_left_out[node] = graph.length(node);
        }
    }
    if (kept.count() > 0) {
        Eigen::SparseMatrix<Scalar> lower(kept.count(), kept.count());
        lower.resizeNonZeros(graph.items.size() / 2 + graph.count());
        int filled = 0;
        for (int column = 0; column < kept.count(); ++column) {
            for (const int node : graph[kept[column]]) {
                if (label[node] >= column) {
                    lower.innerIndexPtr()[filled] = label[node];
                    lower.valuePtr()[filled++] = 1;
                }
            }
            lower.outerIndexPtr()[column + 1] = filled;
        }
        lower.resizeNonZeros(filled);
        Eigen::AMDOrdering<int>::PermutationType permutation;
        Eigen::AMDOrdering<int>()(lower.template selfadjointView<Eigen::Lower>(), permutation);
        for (int k = 0; k < kept.count(); ++k) {
            order.push_back(kept[permutation.indices()[k]]);
        }
    }
    const Lists<int> left_out = indices_by_key(degree_if_left_out, graph.count() + 1);
    for (const int node : left_out.items) {
        order.push_back(node);
    }
    return order;
}

/// A fill-reducing elimination. Minimum degree spends the square of its degree on a hub, so where that would
/// dominate the hubs are first tried at the end of the order, and stay there if the factorisation is then cheap.
template <class Scalar>
Elimination fill_reducing_elimination(const Lists<int>& graph) {
    // A hub has this many times the mean degree, which no node of a mesh has.
    constexpr double hub_ratio = 10;
    // Eigen itself sets aside the nodes with more than this many times √n neighbours.
    constexpr double dense_ratio = 10;
    // Without hubs, ordering costs about as much as this many visits to each entry.
    constexpr double usual_visits = 30;

    const int n = graph.count();
    const auto entries = static_cast<double>(graph.items.size());
    const double hub_degree = hub_ratio * entries / std::max(n, 1);
    const double dense_degree = dense_ratio * std::sqrt(n);
    double hub_visits = 0;
    for (int node = 0; node < n; ++node) {
        const double degree = graph.length(node);
        hub_visits += degree > hub_degree && degree <= dense_degree ? degree * degree : 0;
    }
    if (hub_visits <= usual_visits * entries) {
        return {graph, minimum_degree_order<Scalar>(graph, n)};
    }
    Elimination hubs_last(graph, minimum_degree_order<Scalar>(graph, static_cast<int>(hub_degree)));
    if (hubs_last.operations <= hub_visits) {
        return hubs_last;
    }
    Elimination plain(graph, minimum_degree_order<Scalar>(graph, n));
    return std::move(plain.operations < hubs_last.operations ? plain : hubs_last);
}

}  // namespace kyfan::detail::sparse
