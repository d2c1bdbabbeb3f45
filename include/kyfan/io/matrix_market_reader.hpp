#pragma once

#include <Eigen/SparseCore>
#include <kyfan/io/text_file.hpp>
#include <vector>

namespace kyfan::detail {

/// Far above real use, and checked before any memory is taken.
inline constexpr std::int64_t most_file_rows = 200'000'000;
inline constexpr std::int64_t most_file_entries = 1'000'000'000;

/// Parses the Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).
template <std::floating_point Scalar>
class MatrixMarketReader {
public:
    /// Whether the line is meant as a banner, however misspelt.
    static bool is_banner(std::string_view line) {
        return (line.starts_with("%%") && line.find_first_not_of("% ") == 2) ||
               lower_case(line.substr(0, 20)).find("matrixmarket") != std::string::npos;
    }

    /// The current line is the first of the file.
    explicit MatrixMarketReader(TextLines& lines) : lines_(lines) {
        read_banner();
        read_size();
    }

    [[nodiscard]] bool is_sparse() const { return coordinate_; }
    [[nodiscard]] Index rows() const { return rows_; }
    [[nodiscard]] Index cols() const { return cols_; }
    static std::string_view hint() { return ""; }
    static std::string_view remarks() { return ""; }

    MatrixX<Scalar> dense() {
        if (rows_ * cols_ > most_file_entries) {
            lines_.fail("a dense matrix of ", rows_, " by ", cols_, " exceeds the limit of ", most_file_entries,
                        " entries");
        }
        MatrixX<Scalar> matrix = MatrixX<Scalar>::Zero(rows_, cols_);
        read_entries([&](Index row, Index column, Scalar value) {
            Scalar& entry = matrix(row, column);
            entry = entry == 0 ? value : entry + value;  // a sum would lose the sign of −0
        });
        return matrix;
    }

    Eigen::SparseMatrix<Scalar> sparse() {
        std::vector<Eigen::Triplet<Scalar>> entries;
        read_entries([&](Index row, Index column, Scalar value) {
            if (coordinate_ || value != 0) {
                entries.emplace_back(static_cast<int>(row), static_cast<int>(column), value);
            }
        });
        Eigen::SparseMatrix<Scalar> matrix(rows_, cols_);
        matrix.setFromTriplets(entries.begin(), entries.end());
        return matrix;
    }

private:
    enum class Symmetry { general, symmetric, skew };

    void read_banner() {
        const std::string_view first_line = lines_.rest();
        const std::string mark = lower_case(lines_.word());
        if (mark != "%%matrixmarket" && mark != "%matrixmarket") {
            lines_.fail("expected a banner such as '%%MatrixMarket matrix array real general', but found ",
                        excerpt(first_line));
        }
        is_vector_ = keyword("object", {"matrix", "vector"}) == "vector";
        coordinate_ = keyword("format", {"coordinate", "array"}) == "coordinate";
        if (lower_case(lines_.rest()).starts_with("complex")) {
            lines_.fail("complex entries are not supported: the matrix must be real");
        }
        pattern_ = keyword("field", {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
        if (pattern_ && !coordinate_) {
            lines_.fail("a pattern matrix must be in coordinate format");
        }
        const std::string_view symmetry =
            keyword("symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
        if (symmetry != "general") {
            symmetry_ = symmetry == "skew-symmetric" ? Symmetry::skew : Symmetry::symmetric;
        }
    }

    std::string_view keyword(std::string_view name, std::initializer_list<std::string_view> choices) {
        const std::string found = lower_case(lines_.word());
        std::string listed;
        for (const std::string_view choice : choices) {
            if (choice == found) {
                return choice;
            }
            listed.append(listed.empty() ? "" : ", ").append(choice);
        }
        lines_.fail("the banner's ", name, " is ", excerpt(found), ", but must be one of: ", listed);
    }

    void read_size() {
        if (!next_data_line()) {
            lines_.fail("the file ends before the line that gives the size");
        }
        rows_ = lines_.integer(lines_.word(), "the number of rows", 0, most_file_rows);
        cols_ = is_vector_ ? 1 : lines_.integer(lines_.word(), "the number of columns", 0, most_file_rows);
        if (symmetry_ != Symmetry::general && rows_ != cols_) {
            lines_.fail("a matrix with a symmetry must be square, but this one is ", rows_, " by ", cols_);
        }
        if (coordinate_) {
            entries_ = lines_.integer(lines_.word(), "the number of entries", 0, most_file_entries);
        } else if (symmetry_ == Symmetry::general) {
            entries_ = rows_ * cols_;
        } else {
            entries_ = rows_ * (rows_ + (symmetry_ == Symmetry::skew ? -1 : 1)) / 2;
        }
        end_line("the size");
        if (entries_ > most_file_entries) {
            lines_.fail("the header promises ", entries_, " entries, beyond the limit of ", most_file_entries);
        }
        if (static_cast<std::size_t>(entries_) > lines_.bytes_left()) {
            lines_.fail("the header promises ", entries_,
                        " entries, but the file is too short for them: is it truncated?");
        }
    }

    bool at_line_end() const { return lines_.rest().empty() || lines_.rest().front() == '%'; }

    bool next_data_line() {
        while (lines_.next()) {
            if (!at_line_end()) {
                return true;
            }
        }
        return false;
    }

    void end_line(std::string_view what) {
        if (!at_line_end()) {
            lines_.fail("unexpected ", excerpt(lines_.rest()), " after ", what);
        }
    }

    /// Calls `add(row, column, value)` for each entry of the whole matrix.
    template <class Add>
    void read_entries(Add&& add) {
        const auto first_row = [&](Index column) {
            return symmetry_ == Symmetry::general ? 0 : column + (symmetry_ == Symmetry::skew ? 1 : 0);
        };
        Index row = first_row(0) - 1;
        Index column = 0;
        for (Index k = 0; k < entries_; ++k) {
            if (!next_data_line()) {
                lines_.fail("the file ends after ", k, " of its ", entries_, " entries: is it truncated?");
            }
            if (coordinate_) {
                row = lines_.integer(lines_.word(), "the row index", 1, rows_) - 1;
                column = is_vector_ ? 0 : lines_.integer(lines_.word(), "the column index", 1, cols_) - 1;
            } else if (++row == rows_) {
                row = first_row(++column);
            }
            const Scalar value = read_value();
            add(row, column, value);
            if (symmetry_ != Symmetry::general) {
                check_triangle(row, column, value);
                if (row != column) {
                    add(column, row, symmetry_ == Symmetry::skew ? -value : value);
                }
            }
        }
        if (next_data_line()) {
            lines_.fail("there are more entries than the ", entries_, " that the header promises");
        }
    }

    Scalar read_value() {
        if (!pattern_ && at_line_end()) {
            lines_.fail("the value is missing: is the file truncated?");
        }
        const Scalar value = pattern_ ? 1 : lines_.real<Scalar>(lines_.word());
        // Several values to a line would most likely be a row, where the format goes by columns.
        end_line("the entry: each entry has a line of its own");
        return value;
    }

    /// Either triangle will do, but a file with both would be counted twice.
    void check_triangle(Index row, Index column, Scalar value) {
        if (row == column && symmetry_ == Symmetry::skew && value != 0) {
            lines_.fail("a skew-symmetric matrix must have a zero diagonal");
        }
        below_ = below_ || row > column;
        above_ = above_ || row < column;
        if (below_ && above_) {
            lines_.fail(
                "a file with a symmetry must list one triangle, but this has entries in both: declare it "
                "'general'");
        }
    }

    TextLines& lines_;
    bool is_vector_ = false;
    bool coordinate_ = false;
    bool pattern_ = false;
    bool below_ = false;
    bool above_ = false;
    Symmetry symmetry_ = Symmetry::general;
    Index rows_ = 0;
    Index cols_ = 0;
    Index entries_ = 0;
};

}  // namespace kyfan::detail
