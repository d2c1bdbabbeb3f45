#pragma once

#include <kyfan/linalg/held_matrix.hpp>
#include <vector>

namespace kyfan::detail {

/// A polyhedral set as the Newton core sees it: lower ≤ (x, Ax) ≤ upper. The entries of (x, Ax) are called levels.
template <class Scalar>
class StandardForm {
public:
    using Entry = Eigen::Triplet<Scalar>;

    StandardForm() = default;
    /// The whole space.
    explicit StandardForm(Index variables)
        : variables_(variables),
          lower_(static_cast<std::size_t>(variables), -infinity<Scalar>),
          upper_(static_cast<std::size_t>(variables), infinity<Scalar>) {}

    [[nodiscard]] Index variables() const { return variables_; }
    [[nodiscard]] Index rows() const { return size() - variables_; }
    [[nodiscard]] Index size() const { return std::ssize(lower_); }

    [[nodiscard]] Eigen::Map<const VectorX<Scalar>> lower() const { return {lower_.data(), size()}; }
    [[nodiscard]] Eigen::Map<const VectorX<Scalar>> upper() const { return {upper_.data(), size()}; }
    [[nodiscard]] Eigen::Map<const VectorX<Scalar>> row_lower() const {
        return {lower_.data() + variables_, rows()};
    }
    [[nodiscard]] Eigen::Map<const VectorX<Scalar>> row_upper() const {
        return {upper_.data() + variables_, rows()};
    }
    [[nodiscard]] Scalar lower(Index level) const { return lower_[static_cast<std::size_t>(level)]; }
    [[nodiscard]] Scalar upper(Index level) const { return upper_[static_cast<std::size_t>(level)]; }

    /// The nonzero entries of A, in no particular order.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

    /// A itself.
    [[nodiscard]] Eigen::SparseMatrix<Scalar> matrix() const {
        Eigen::SparseMatrix<Scalar> built(rows(), variables_);
        built.setFromTriplets(entries_.begin(), entries_.end());
        return built;
    }

    /// Narrows the bounds on the variables to those of a set.
    template <class Set>
    void bound_by(const Set& set) {
        tighten_bounds<Scalar>(set, VectorX<Scalar>::Map(lower_.data(), variables_),
                               VectorX<Scalar>::Map(upper_.data(), variables_));
    }

    /// Adds a row with no entries yet, and returns its number.
    Index add_row(std::floating_point auto lower, std::floating_point auto upper) {
        lower_.push_back(static_cast<Scalar>(lower));
        upper_.push_back(static_cast<Scalar>(upper));
        return rows() - 1;
    }

    void add_entry(Index row, Index column, std::floating_point auto value) {
        if (value != 0) {
            entries_.emplace_back(static_cast<int>(row), static_cast<int>(column), static_cast<Scalar>(value));
        }
    }

    /// Adds lower ≤ matrix·(the variables from `start` on) ≤ upper.
    template <class Matrix, class Lower, class Upper>
    void add_rows(const Matrix& matrix, Index start, const Lower& lower, const Upper& upper) {
        const Index first = rows();
        for (Index i = 0; i < matrix.rows(); ++i) {
            add_row(lower[i], upper[i]);
        }
        for_each_entry(matrix, [&](Index i, Index j, auto value) { add_entry(first + i, start + j, value); });
    }

    /// Adds the rows of another form, whose variables are those from `start` on.
    void add_rows(const StandardForm& other, Index start) {
        for (const Entry& entry : other.entries_) {
            entries_.emplace_back(static_cast<int>(rows() + entry.row()), static_cast<int>(start + entry.col()),
                                  entry.value());
        }
        lower_.insert(lower_.end(), other.lower_.begin() + other.variables_, other.lower_.end());
        upper_.insert(upper_.end(), other.upper_.begin() + other.variables_, other.upper_.end());
    }

    /// out += (Aᵀy, −Ax), for z = (x, y).
    void add_coupling(const VectorX<Scalar>& z, VectorX<Scalar>& out) const {
        for (const Entry& entry : entries_) {
            out[entry.col()] += entry.value() * z[variables_ + entry.row()];
            out[variables_ + entry.row()] -= entry.value() * z[entry.col()];
        }
    }

    /// out += (|A|ᵀy, |A|x).
    void add_absolute_coupling(const VectorX<Scalar>& z, VectorX<Scalar>& out) const {
        for (const Entry& entry : entries_) {
            out[entry.col()] += std::abs(entry.value()) * z[variables_ + entry.row()];
            out[variables_ + entry.row()] += std::abs(entry.value()) * z[entry.col()];
        }
    }

private:
    Index variables_ = 0;
    std::vector<Scalar> lower_, upper_;
    std::vector<Entry> entries_;
};

/// A set that can write itself into a form: its bounds by `tighten_bounds`, and its rows by
/// `add_rows_to(form, start)`, where `start` is the number of its first variable.
template <class Set>
concept Polyhedral = requires(const Set& set, StandardForm<double>& form) { set.add_rows_to(form, Index{}); };

template <class Scalar, Polyhedral Set>
StandardForm<Scalar> standard_form(const Set& set) {
    StandardForm<Scalar> form(static_cast<Index>(set.dimension()));
    form.bound_by(set);
    set.add_rows_to(form, 0);
    return form;
}

}  // namespace kyfan::detail
