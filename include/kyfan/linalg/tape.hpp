#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <atomic>
#include <kyfan/linalg/dual.hpp>
#include <thread>
#include <vector>

namespace kyfan::detail {

/// Automatic differentiation for sparse Jacobians. One evaluation records how each number depends on two earlier
/// ones, and each row is then read backwards from its output. So the work follows the entries that there are, the
/// pattern is that of the branches just taken, and a dense row or column costs no more than its length.
template <class Scalar>
class Tape {
    /// A number as a combination of two before it. The variables are the first numbers, and need no node.
    struct Node {
        int left, right;
        Scalar left_slope, right_slope;
    };

    /// The slope of a row in a number.
    struct Adjoint {
        Scalar value = 0;
        bool is_waiting = false;
    };

    struct Recorder {
        std::vector<Node>* nodes;
        int variables;
        std::size_t most_nodes;
        std::thread::id owner = std::this_thread::get_id();
        std::atomic<bool> is_spoilt = false;
    };

public:
    /// The derivative of a number: a multiple of that of a recorded one. A function of one argument changes only
    /// the multiple.
    struct Link {
        Recorder* recorder = nullptr;  ///< None for a constant.
        int number = 0;
        Scalar slope = 0;

        friend Link operator*(Scalar factor, const Link& a) { return {a.recorder, a.number, factor * a.slope}; }
        friend Link operator/(const Link& a, Scalar divisor) { return {a.recorder, a.number, a.slope / divisor}; }
        friend Link operator-(const Link& a) { return -1 * a; }
        friend Link operator-(const Link& a, const Link& b) { return a + -b; }
        friend EIGEN_ALWAYS_INLINE Link operator+(const Link& a, const Link& b) {
            if (a.recorder == nullptr || b.recorder == nullptr) {
                return a.recorder == nullptr ? b : a;
            }
            if (a.number == b.number) {
                return {a.recorder, a.number, a.slope + b.slope};
            }
            Recorder& record = *a.recorder;
            if (std::this_thread::get_id() != record.owner || record.nodes->size() >= record.most_nodes) {
                record.is_spoilt.store(true, std::memory_order_relaxed);
                return {};
            }
            Node& node = record.nodes->emplace_back();  // a temporary would be stored in parts and loaded whole
            node.left = a.number;
            node.right = b.number;
            node.left_slope = a.slope;
            node.right_slope = b.slope;
            return {a.recorder, record.variables + static_cast<int>(record.nodes->size()) - 1, 1};
        }
        friend Link chained(const Link& a, Scalar factor) { return a.slope == 0 ? a : factor * a; }
    };

    using Number = Dual<Scalar, Link>;
    using Numbers = Eigen::Matrix<Number, Eigen::Dynamic, 1>;

    /// Evaluates `function(numbers, out)` at x. False if it has used other threads, or as many operations as a
    /// dense matrix would.
    bool record(const VectorX<Scalar>& x, const auto& function) {
        const auto size = static_cast<double>(x.size());
        const double most = std::min(size * (size / dense_share + usual_operations), most_operations);
        Recorder recorder{&nodes_, static_cast<int>(x.size()), static_cast<std::size_t>(most)};
        nodes_.clear();
        inputs_.resize(x.size());
        for (int j = 0; j < x.size(); ++j) {
            inputs_[j] = {x[j], {&recorder, j, 1}};
        }
        function(std::as_const(inputs_), outputs_);
        adjoints_.resize(nodes_.size() + static_cast<std::size_t>(x.size()));
        return !recorder.is_spoilt;
    }

    /// Whether a sparse matrix pays, by a sample of the rows.
    [[nodiscard]] bool is_sparse() {
        constexpr Index samples = 32;
        double entries = 0;
        for (Index k = 0; k < samples; ++k) {
            read_row((2 * k + 1) * outputs_.size() / (2 * samples),
                     [&](int /*column*/, Scalar /*value*/) { ++entries; });
        }
        const auto size = static_cast<double>(inputs_.size());
        return entries / samples < std::min(size / dense_share, most_operations / size);
    }

    /// An entry that is zero only at this point is stored, so that the pattern seldom changes.
    [[nodiscard]] Eigen::SparseMatrix<Scalar> jacobian() {
        starts_.assign(1, 0);
        columns_.clear();
        values_.clear();
        for (Index i = 0; i < outputs_.size(); ++i) {
            read_row(i, [&](int column, Scalar value) {
                columns_.push_back(column);
                values_.push_back(value);
            });
            starts_.push_back(static_cast<int>(columns_.size()));
        }
        // Turning rows into columns sorts them.
        return Eigen::Map<const Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>(
            outputs_.size(), inputs_.size(), starts_.back(), starts_.data(), columns_.data(), values_.data());
    }

private:
    /// With more than one entry in this many, dense kernels are faster.
    static constexpr double dense_share = 16;
    /// A sparse function may still take this many operations for each variable.
    static constexpr double usual_operations = 1000;
    /// These take a few gigabytes.
    static constexpr double most_operations = 2e8;

    EIGEN_ALWAYS_INLINE void pass_to(int number, Scalar slope) {
        Adjoint& adjoint = adjoints_[static_cast<std::size_t>(number)];
        if (adjoint.is_waiting) {
            adjoint.value += slope;
            return;
        }
        adjoint = {slope, true};
        if (number < inputs_.size()) {
            reached_.push_back(number);
            return;
        }
        waiting_.push_back(number);
        std::ranges::push_heap(waiting_);
    }

    Scalar take(int number) { return std::exchange(adjoints_[static_cast<std::size_t>(number)], {}).value; }

    /// The latest waiting number is read first, since all that depend on it have then been.
    void read_row(Index row, const auto& visit) {
        if (const Link& link = outputs_[row].tangents; link.recorder != nullptr) {
            pass_to(link.number, link.slope);
        }
        while (!waiting_.empty()) {
            std::ranges::pop_heap(waiting_);
            const Node& node = nodes_[static_cast<std::size_t>(waiting_.back() - inputs_.size())];
            const Scalar slope = take(waiting_.back());
            waiting_.pop_back();
            pass_to(node.left, node.left_slope == 0 ? 0 : slope * node.left_slope);
            pass_to(node.right, node.right_slope == 0 ? 0 : slope * node.right_slope);
        }
        for (const int column : reached_) {
            visit(column, take(column));
        }
        reached_.clear();
    }

    std::vector<Node> nodes_;
    Numbers inputs_, outputs_;
    std::vector<Adjoint> adjoints_;  // none is waiting between rows
    std::vector<Scalar> values_;
    std::vector<int> waiting_, reached_, starts_, columns_;
};

}  // namespace kyfan::detail
