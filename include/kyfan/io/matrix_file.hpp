#pragma once

#include <kyfan/io/matrix_market_reader.hpp>
#include <kyfan/io/table_reader.hpp>
#include <kyfan/io/whole_file.hpp>
#include <kyfan/linalg/held_matrix.hpp>
#include <variant>

namespace kyfan {

/// A matrix in the storage that its file uses.
template <std::floating_point Scalar = double>
using DenseOrSparse = std::variant<detail::MatrixX<Scalar>, Eigen::SparseMatrix<Scalar>>;

/// For `read_matrix`.
struct ReadOptions {
    bool has_heading = false;  ///< The first row of a table is a heading, even if it has only numbers.
    /// Gets a line with the size, and with anything that was passed over or assumed.
    std::ostream* report = nullptr;
};

namespace detail {

template <class Matrix>
struct ScalarIn {
    using Type = typename Matrix::Scalar;
};
template <class Scalar>
struct ScalarIn<DenseOrSparse<Scalar>> {
    using Type = Scalar;
};

template <class Matrix, class Reader>
Matrix read_dense(Reader& reader, const TextLines& lines) {
    constexpr bool vector = Matrix::IsVectorAtCompileTime;
    if (vector && reader.rows() > 1 && reader.cols() > 1) {
        lines.fail("expected a vector, but the file holds a matrix of ", reader.rows(), " by ", reader.cols(),
                   reader.hint());
    }
    const Index size = reader.rows() * reader.cols();
    const Index rows = !vector ? reader.rows() : (Matrix::ColsAtCompileTime == 1 ? size : 1);
    const Index cols = !vector ? reader.cols() : (Matrix::ColsAtCompileTime == 1 ? 1 : size);
    const auto fits = [](Index found, Index fixed) { return fixed == Eigen::Dynamic || found == fixed; };
    if (!fits(rows, Matrix::RowsAtCompileTime) || !fits(cols, Matrix::ColsAtCompileTime)) {
        lines.fail("the file holds ", reader.rows(), " by ", reader.cols(),
                   " entries, which do not fit the fixed-size type");
    }
    if constexpr (vector) {
        return reader.dense().reshaped(rows, cols);
    } else {
        return reader.dense();
    }
}

template <class Matrix, class Reader>
Matrix read_as(Reader reader, const TextLines& lines, std::ostream* report) {
    if (report != nullptr) {
        *report << lines.name() << ": " << reader.rows() << " by " << reader.cols() << reader.remarks() << '\n';
    }
    if constexpr (std::same_as<Matrix, DenseOrSparse<typename ScalarIn<Matrix>::Type>>) {
        return reader.is_sparse() ? Matrix(std::in_place_index<1>, reader.sparse())
                                  : Matrix(std::in_place_index<0>, reader.dense());
    } else if constexpr (Sparse<Matrix>) {
        return reader.sparse();
    } else {
        return read_dense<Matrix>(reader, lines);
    }
}

}  // namespace detail

/// Reads Matrix Market, plain text or CSV into any dense, sparse or vector type, or into `DenseOrSparse`. The
/// content tells the format. A vector may be stored as a row. Throws `FileError`.
template <class Matrix = Eigen::MatrixXd>
Matrix read_matrix(std::istream& in, std::string name = "input", const ReadOptions& options = {}) {
    using Scalar = typename detail::ScalarIn<Matrix>::Type;
    detail::TextLines lines(in, std::move(name));
    if (!lines.next()) {
        lines.fail("the file is empty");
    }
    if (detail::MatrixMarketReader<Scalar>::is_banner(lines.rest())) {
        return detail::read_as<Matrix>(detail::MatrixMarketReader<Scalar>(lines), lines, options.report);
    }
    return detail::read_as<Matrix>(detail::TableReader<Scalar>(lines, options.has_heading), lines, options.report);
}

/// The same from a file, whose path then stands in the messages.
template <class Matrix = Eigen::MatrixXd>
Matrix read_matrix(const std::filesystem::path& path, const ReadOptions& options = {}) {
    std::ifstream file = detail::open_for_reading(path);
    return read_matrix<Matrix>(file, path.string(), options);
}

/// Writes Matrix Market: a dense matrix or vector as an array, a sparse one in coordinates. Every number reads
/// back to the same bits. NaN is written too, but is no number, and is refused by the reader.
template <RealMatrix Matrix>
void write_matrix(std::ostream& out, const Matrix& matrix) {
    using detail::to_text;
    constexpr bool sparse = detail::Sparse<detail::HeldType<const Matrix&>>;
    const auto held = detail::hold(matrix);
    out << "%%MatrixMarket matrix " << (sparse ? "coordinate" : "array") << " real general\n"
        << to_text(held->rows()) << ' ' << to_text(held->cols());
    if constexpr (sparse) {
        out << ' ' << to_text(held->nonZeros()) << '\n';
        detail::for_each_entry(*held, [&](Index row, Index column, auto value) {
            out << to_text(row + 1) << ' ' << to_text(column + 1) << ' ' << to_text(value) << '\n';
        });
    } else {
        out << '\n';
        for (const auto value : held->reshaped()) {
            out << to_text(value) << '\n';
        }
    }
}

/// The file appears whole or not at all. Throws `FileError`.
template <RealMatrix Matrix>
void write_matrix(const std::filesystem::path& path, const Matrix& matrix) {
    detail::write_whole_file(path, [&](std::ostream& out) { write_matrix(out, matrix); });
}

}  // namespace kyfan
