#pragma once

#include <kyfan/linalg/held_matrix.hpp>
#include <vector>

namespace kyfan::detail {

/// A rough count of the operations in a sparse factorisation. Each level of a breadth-first search separates
/// the graph of the matrix, and costs as much as a dense block of its width. Meshes have narrow levels;
/// random graphs, whose factors fill in completely, have wide ones.
template <Sparse Matrix>
double sparse_factor_operations(const Matrix& matrix) {
    const auto size = static_cast<std::size_t>(matrix.outerSize());
    std::vector<bool> seen(size);
    std::vector<Index> queue;
    queue.reserve(size);
    const auto visit = [&](Index node) {
        if (!seen[static_cast<std::size_t>(node)]) {
            seen[static_cast<std::size_t>(node)] = true;
            queue.push_back(node);
        }
    };
    double operations = 0;
    std::size_t done = 0;
    for (Index root = 0; root < matrix.outerSize(); ++root) {
        visit(root);
        while (done < queue.size()) {
            const std::size_t level_end = queue.size();
            const auto width = static_cast<double>(level_end - done);
            operations += width * width * width;
            for (; done < level_end; ++done) {
                for (typename Matrix::InnerIterator entry(matrix, queue[done]); entry; ++entry) {
                    visit(entry.index());
                }
            }
        }
    }
    return operations;
}

}  // namespace kyfan::detail
