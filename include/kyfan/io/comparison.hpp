#pragma once

#include <chrono>
#include <iomanip>
#include <kyfan/io/trace.hpp>
#include <kyfan/io/whole_file.hpp>
#include <kyfan/solve/solver.hpp>
#include <string>
#include <vector>

namespace kyfan {

/// Runs methods side by side, and keeps a table and a trace of each.
///
///     kyfan::Comparison table;
///     table.run("extragradient", kyfan::Solver(f, C, x0, kyfan::Extragradient{}, options));
///     table.run("Popov", kyfan::Solver(f, C, x0, kyfan::InertialPopov{}, options));
///     std::cout << table;
class Comparison {
public:
    /// The outcome of one `run`.
    struct Row {
        std::string name;          ///< As given to `run`.
        Status status;             ///< Of the timed run, as are the counts.
        std::int64_t iterations;   ///< As in `Result`.
        std::int64_t evaluations;  ///< Of F.
        std::int64_t projections;  ///< On C.
        double seconds;            ///< Wall time, without the construction of the solver.
        double residual;           ///< Recomputed at the point returned.
        Trace trace;               ///< From the other run, whose counts include its residuals.
    };

    /// Runs the solver twice: once alone for the time and the counts, and once for the trace, whose residuals
    /// would distort both. `stop` is an observer for both runs, such as a `StoppingRule`.
    template <class F, class Set, class Vector, class Algorithm, class Space,
              Observer<Vector> Stop = detail::NoObserver>
    Result<Vector> run(std::string name, Solver<F, Set, Vector, Algorithm, Space> solver, Stop stop = {}) {
        auto traced = solver;
        Trace trace;
        traced.run([&trace, stop](const Progress<Vector>& now) mutable {
            trace(now);
            return stop(now);
        });
        const auto started = std::chrono::steady_clock::now();
        Result<Vector> result = solver.run(stop);
        const std::chrono::duration<double> time = std::chrono::steady_clock::now() - started;
        rows_.push_back({std::move(name), result.status, result.iterations, result.evaluations, result.projections,
                         time.count(), static_cast<double>(result.residual), std::move(trace)});
        return result;
    }

    /// One for each `run`, in the order of the calls.
    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

    /// The table, one line a method.
    void write_csv(std::ostream& out) const {
        using detail::to_text;
        out << "method,status,iterations,evaluations,projections,seconds,residual\n";
        for (const Row& row : rows_) {
            out << field(row.name) << ',' << row.status << ',' << to_text(row.iterations) << ','
                << to_text(row.evaluations) << ',' << to_text(row.projections) << ',' << to_text(row.seconds) << ','
                << to_text(row.residual) << '\n';
        }
    }

    /// All traces, with the method's name before each line of its own.
    void write_traces(std::ostream& out) const {
        out << "method," << Trace::csv_headings << '\n';
        for (const Row& row : rows_) {
            row.trace.write_csv_rows(out, field(row.name) + ',');
        }
    }

    /// The table in a file, which appears whole or not at all. Throws `FileError`.
    void write_csv(const std::filesystem::path& path) const {
        detail::write_whole_file(path, [this](std::ostream& out) { write_csv(out); });
    }
    /// The traces in a file, in the same way.
    void write_traces(const std::filesystem::path& path) const {
        detail::write_whole_file(path, [this](std::ostream& out) { write_traces(out); });
    }

    /// Prints the table in aligned columns.
    friend std::ostream& operator<<(std::ostream& out, const Comparison& table) {
        std::size_t longest = 6;
        for (const Row& row : table.rows_) {
            longest = std::max(longest, row.name.size());
        }
        std::ostringstream text;  // so that the caller's stream keeps its format
        const auto line = [&](std::string_view name, std::string_view status, const auto&... numbers) {
            text << std::left << std::setw(static_cast<int>(longest) + 2) << name << std::setw(16) << status
                 << std::right;
            ((text << std::setw(12) << numbers), ...) << '\n';
        };
        text << std::scientific << std::setprecision(1);
        line("method", "status", "iterations", "evaluations", "projections", "seconds", "residual");
        for (const Row& row : table.rows_) {
            line(row.name, to_string(row.status), row.iterations, row.evaluations, row.projections, row.seconds,
                 row.residual);
        }
        return out << text.str();
    }

private:
    static std::string field(const std::string& text) {
        std::ostringstream quoted;
        quoted << std::quoted(text, '"', '"');
        return quoted.str();
    }

    std::vector<Row> rows_;
};

}  // namespace kyfan
