#pragma once

#include <Eigen/SparseCore>
#include <kyfan/io/text_file.hpp>
#include <span>
#include <vector>

namespace kyfan::detail {

/// Parses a matrix that has one row to a line, as NumPy, pandas, MATLAB, R and spreadsheets write it. The values
/// are separated by blanks, commas, semicolons or tabs. Titles, headings and a first column of names are passed
/// over. Where a file can be read in two ways it is refused.
template <std::floating_point Scalar>
class TableReader {
public:
    /// The current line is the first of the file.
    explicit TableReader(TextLines& lines) : lines_(lines) {
        do {
            read_line();
        } while (lines_.next());
        if (rows_ == 0) {
            lines_.fail("the file holds no numbers");
        }
        check_commas();
        check_first_row();
    }

    static bool is_sparse() { return false; }
    [[nodiscard]] Index rows() const { return rows_; }
    [[nodiscard]] Index cols() const { return cols_; }
    /// Two columns may be one column with decimal commas.
    [[nodiscard]] std::string_view hint() const {
        return separator_ == ',' && cols_ == 2 ? "; if its commas are decimal commas, write points" : "";
    }

    [[nodiscard]] MatrixX<Scalar> dense() const {
        return Eigen::Map<const MatrixX<Scalar>>(values_.data(), cols_, rows_).transpose();
    }
    [[nodiscard]] Eigen::SparseMatrix<Scalar> sparse() const { return dense().sparseView(); }

private:
    static std::string_view trimmed(std::string_view text) {
        const std::size_t first = text.find_first_not_of(" \t");
        return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
    }

    /// A number, or a failed attempt at one, which must not pass for a heading.
    static bool is_meant_as_number(std::string_view cell) {
        const std::string word = lower_case(cell);
        const bool numeric = word.find_first_of("0123456789+-.[(") == 0 &&
                             std::ranges::count_if(word, [](char letter) { return letter >= 'a'; }) <= 1;
        return numeric || parse_real<Scalar>(word) || word == "nan" || word == "na" || word == "n/a" ||
               word.starts_with('#');
    }

    static bool is_word(std::string_view cell) { return !cell.empty() && !is_meant_as_number(cell); }

    static char separator_of(std::string_view line) {
        std::string bare;
        bool quoted = false;
        for (const char letter : line) {
            quoted = quoted != (letter == '"');
            bare += quoted ? '"' : letter;
        }
        const auto has = [&](std::string_view text) { return bare.find(text) != std::string::npos; };
        if (has(";")) {
            return ';';
        }
        if (has("\t") && !has(",\t") && !has("\t,")) {
            return '\t';
        }
        return has(",") ? ',' : ' ';
    }

    /// Empty cells at the end of the line are dropped, unless they lie under a heading. Tabs that merely align
    /// numbers count as blanks.
    void split(std::string_view line, char separator) {
        const bool blanks = separator == ' ' || (separator == '\t' && line.find_first_of("\",") == line.npos &&
                                                 is_meant_as_number(line.substr(0, line.find_first_of(" \t"))));
        cells_.clear();
        bool quoted = false;
        for (std::size_t start = 0, end = 0; end <= line.size(); ++end) {
            const char letter = end < line.size() ? line[end] : separator;
            quoted = end < line.size() && quoted != (letter == '"');
            if (!quoted && (letter == separator || (blanks && (letter == ' ' || letter == '\t')))) {
                std::string_view cell = trimmed(line.substr(start, end - start));
                start = end + 1;
                if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') {
                    cell = trimmed(cell.substr(1, cell.size() - 2));
                } else if (blanks && cell.empty()) {
                    continue;
                }
                cells_.push_back(cell);
            }
        }
        const std::size_t headed = std::min(cells_.size(), heading_cells_);
        while (!cells_.empty() && cells_.back().empty()) {
            cells_.pop_back();
        }
        if (!cells_.empty() && cells_.size() < headed && is_meant_as_number(cells_.back())) {
            cells_.resize(headed);
        }
    }

    /// The line without its comment. A spreadsheet's #N/A or #DIV/0! is no comment.
    [[nodiscard]] std::string_view content() const {
        const std::string_view line = lines_.rest();
        if (line.starts_with('%') && lower_case(line.substr(0, 14)).ends_with("matrixmarket")) {
            lines_.fail("the Matrix Market banner must be the first line of the file");
        }
        for (const std::string_view error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
            if (line.starts_with(error)) {
                return line;
            }
        }
        const bool comment = line.starts_with('#') || line.starts_with('%') || line.starts_with("sep=");
        const std::string_view text = comment ? "" : trimmed(line.substr(0, line.find(" # ")));
        return text.substr(0, text.size() - (text.ends_with(';') ? 1 : 0));  // as a row ends in MATLAB
    }

    void read_line() {
        const std::string_view line = content();
        separator_ = rows_ == 0 || (cols_ == 1 && separator_ == ' ') ? separator_of(line) : separator_;
        split(line, separator_);
        if (cells_.empty() || (rows_ == 0 && is_heading())) {
            return;
        }
        if (rows_ == 0) {
            first_line_ = lines_.number();
            first_row_has_point_ = line.find('.') != std::string_view::npos;
            unnamed_corner_ = unnamed_corner_ && cells_.size() == heading_cells_;
            named_rows_ = unnamed_corner_ || is_word(cells_[0]);
            cols_ = std::ssize(cells_) - (named_rows_ ? 1 : 0);
        }
        if (named_rows_ && !unnamed_corner_ && parse_real<Scalar>(cells_[0])) {
            lines_.fail("this row begins with the number ", excerpt(cells_[0]), ", but the row on line ",
                        first_line_, " with a word: give a name to every row or to none");
        }
        const auto cells = std::span(cells_).subspan(named_rows_ ? 1 : 0);
        for (const std::string_view cell : cells) {
            values_.push_back(number(cell));
        }
        if (std::ssize(cells) != cols_) {
            lines_.fail("this row has ", cells.size(), " values, but the row on line ", first_line_, " has ", cols_,
                        "; a Matrix Market file needs its banner, and a decimal comma must be a point");
        }
        ++rows_;
    }

    /// A title has words after its first cell, or nothing; a row with a name has numbers. pandas and R leave the
    /// corner empty above the names of the rows.
    bool is_heading() {
        const bool corner = cells_[0].empty();
        const auto others = std::span(cells_).subspan(1);
        const bool title = others.empty() || std::ranges::any_of(others, is_word);
        if (is_meant_as_number(cells_[0]) || !(title || (corner && counts_up(others)))) {
            return false;
        }
        unnamed_corner_ = corner;
        heading_cells_ = cells_.size();
        return true;
    }

    /// 0, 1, 2, …: the headings that pandas gives to columns without names.
    static bool counts_up(std::span<const std::string_view> cells) {
        int next = 0;
        return std::ranges::all_of(cells, [&](std::string_view cell) { return cell == to_text(next++); });
    }

    Scalar number(std::string_view cell) {
        if (cell.empty()) {
            lines_.fail("a cell is empty: write 0 if that is meant");
        }
        const std::size_t comma = cell.find(',');
        if (comma == std::string_view::npos) {
            const bool point = cell.find('.') != std::string_view::npos;
            point_line_ = point && point_line_ == 0 ? lines_.number() : point_line_;
            if (cell.find(' ') != std::string_view::npos) {
                lines_.fail(excerpt(cell), " is not one number: use one kind of separator, and decimal points");
            }
            return lines_.real<Scalar>(cell);
        }
        std::string respelled(cell);
        respelled[comma] = '.';
        const std::optional<Scalar> value = parse_real<Scalar>(respelled);
        if (!value) {
            lines_.fail(excerpt(cell),
                        " is not a number: write it with a decimal point and no thousands separator");
        }
        const std::size_t first_digit = cell.find_first_not_of("+-");
        decimal_commas_ = decimal_commas_ || cell.size() - comma != 4 || comma - first_digit > 3 ||
                          comma == first_digit || cell[first_digit] == '0';
        if (comma_line_ == 0) {
            comma_line_ = lines_.number();
            first_comma_ = excerpt(cell);
        }
        return *value;
    }

    /// A comma within a cell is a decimal comma only if some number proves it, and none has a point.
    void check_commas() const {
        if (comma_line_ > 0 && point_line_ > 0) {
            lines_.fail_at(comma_line_, first_comma_, " has a comma, but line ", point_line_,
                           " has a point: write numbers with decimal points and no thousands separators");
        }
        if (comma_line_ > 0 && !decimal_commas_) {
            lines_.fail_at(comma_line_, first_comma_,
                           " may have a decimal comma or a thousands separator: write it with neither");
        }
    }

    void check_first_row() const {
        const auto row = [&](Index i) {
            return Eigen::Map<const VectorX<Scalar>>(values_.data() + i * cols_, cols_);
        };
        bool indexed = cols_ == 3 && rows_ > 1 && row(0)[2] == static_cast<Scalar>(rows_ - 1) && separator_ != ',';
        for (Index i = 1; indexed && i < rows_; ++i) {
            const auto place = row(i).head(2).array();
            indexed = (place >= 1 && place <= row(0).head(2).array() && place == place.floor()).all();
        }
        if (indexed && !first_row_has_point_) {
            lines_.fail_at(first_line_,
                           "this may be a row, or the size line of a Matrix Market file without its banner: add "
                           "the banner, or write the row with decimal points");
        }
        bool counting = cols_ > 1 && separator_ == ',' && heading_cells_ == 0 && !first_row_has_point_;
        for (Index j = 0; counting && j < cols_; ++j) {
            counting = row(0)[j] == static_cast<Scalar>(j);
        }
        if (counting && point_line_ > 0) {
            lines_.fail_at(first_line_,
                           "this may be a row, or the numbers of the columns as pandas writes them: remove it, or "
                           "write it with decimal points");
        }
    }

    TextLines& lines_;
    std::vector<std::string_view> cells_;
    std::vector<Scalar> values_;
    Index rows_ = 0;
    Index cols_ = 0;
    char separator_ = ' ';
    bool unnamed_corner_ = false;
    std::size_t heading_cells_ = 0;
    bool named_rows_ = false;
    bool first_row_has_point_ = false;
    bool decimal_commas_ = false;
    std::string first_comma_;
    std::int64_t first_line_ = 0;
    std::int64_t comma_line_ = 0;
    std::int64_t point_line_ = 0;
};

}  // namespace kyfan::detail
