#pragma once

#include <functional>
#include <iostream>
#include <kyfan/core/options.hpp>
#include <kyfan/io/matrix_file.hpp>
#include <memory>
#include <optional>
#include <sstream>
#include <string>
#include <support/watch.hpp>
#include <utility>
#include <vector>

namespace CLI {
class App;
}

namespace example {

/// The frame of every example: its command line, its observer and its exit status.
class Program {
public:
    explicit Program(const std::string& purpose);
    ~Program();
    Program(const Program&) = delete;
    Program& operator=(const Program&) = delete;

    // Each variable keeps its value unless the command line gives another.
    void argument(const std::string& name, std::string& value, const std::string& help);
    /// Any number of them, or none.
    void arguments(const std::string& name, std::vector<std::string>& values, const std::string& help);
    void option(const std::string& name, std::string& value, const std::string& help);
    void option(const std::string& name, std::optional<double>& value, const std::string& help);
    void option(const std::string& name, int& value, int least, int most, const std::string& help);
    void option(const std::string& name, std::vector<std::string>& values, int count, const std::string& help);
    /// One that may be given several times, each with from `least` to `most` values.
    void option(const std::string& name, std::vector<std::vector<std::string>>& uses, int least, int most,
                const std::string& help);
    void flag(const std::string& name, bool& value, const std::string& help);
    void choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
                const std::string& help);
    /// A file to write. Its folder is checked at once, and not after a long solve.
    void output(const std::string& name, std::string& file, const std::string& help);

    /// The same check, for a file among the values of an option.
    static void require_writable(const std::string& file);

    /// Adds --heading. Files that are read with `reading()` say after the result what was found in them.
    void table_options();
    [[nodiscard]] kyfan::ReadOptions reading() { return {has_heading_, &report_}; }

    /// Adds the tolerance under this name, and --time-limit, --max-iterations and --trace.
    void solver_options(const std::string& tolerance = "--tolerance",
                        const std::string& help = "A bound on the residual; without one, x is found to about 1e-8");
    [[nodiscard]] kyfan::Options options() const;

    /// The observer for the solve. From here on Ctrl-C ends the solve, and not the program.
    Watch& watch();

    /// For all processes but one: nothing is printed, and no trace is written.
    void silence();

    /// Prints the result in place of the progress line.
    template <class Result>
    void print(const Result& result) {
        watch().clear();
        std::cout << result << std::exchange(report_, {}).str();
    }

    /// Returns 0 if `body` says that it converged, 1 if not, and 2 for bad input or lost output.
    int run(int argc, char** argv, const std::function<bool()>& body) noexcept;

private:
    std::unique_ptr<CLI::App> app_;
    std::vector<std::function<void()>> counts_;  // checks, for the options that may be repeated
    kyfan::Options options_;
    std::optional<double> time_limit_;
    std::string trace_file_;
    std::ostringstream report_;
    bool has_heading_ = false;
    bool silent_ = false;
    std::optional<Watch> watch_;
};

/// "name: 1 2 3", cut short after ten entries.
void print_vector(const std::string& name, const Eigen::VectorXd& values);

}  // namespace example
