#pragma once

#include <cstdint>
#include <kyfan/core/progress.hpp>
#include <kyfan/io/numbers.hpp>
#include <kyfan/io/whole_file.hpp>
#include <ostream>
#include <vector>

namespace kyfan {

/// An observer that records every iteration.
class Trace {
public:
    /// The members of `Progress` that have these names. The counts and the time are running totals.
    struct Row {
        std::int64_t iteration;    ///< 0 at the start.
        std::int64_t evaluations;  ///< Of F.
        std::int64_t projections;  ///< On C.
        double seconds;            ///< Wall time since the run began.
        double step;               ///< As `Solver::step_size`.
        double residual;           ///< Of this iteration's point of C.
    };

    /// Adds a row.
    template <class Vector>
    void operator()(const Progress<Vector>& now) {
        rows_.push_back({now.iteration, now.evaluations, now.projections, now.seconds, now.step,
                         static_cast<double>(now.residual)});
    }

    /// One for the start of each run, and one for each iteration.
    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

    /// A heading with the names of the members of `Row`, and then a line for each row.
    void write_csv(std::ostream& out) const {
        out << csv_headings << '\n';
        write_csv_rows(out, "");
    }

    /// The file appears whole or not at all. Throws `FileError`.
    void write_csv(const std::filesystem::path& path) const {
        detail::write_whole_file(path, [this](std::ostream& out) { write_csv(out); });
    }

private:
    friend class Comparison;

    static constexpr std::string_view csv_headings = "iteration,evaluations,projections,seconds,step,residual";

    void write_csv_rows(std::ostream& out, std::string_view prefix) const {
        using detail::to_text;
        for (const Row& row : rows_) {
            out << prefix << to_text(row.iteration) << ',' << to_text(row.evaluations) << ','
                << to_text(row.projections) << ',' << to_text(row.seconds) << ',' << to_text(row.step) << ','
                << to_text(row.residual) << '\n';
        }
    }

    std::vector<Row> rows_;
};

}  // namespace kyfan
