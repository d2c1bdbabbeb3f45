#include <CLI/CLI.hpp>
#include <filesystem>
#include <support/program.hpp>

namespace example {
namespace {

/// Empty if there is none.
std::string obstacle_to_writing(const std::string& file) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    if (fs::is_directory(file, ignored)) {
        return file + ": cannot write the file: it is a directory";
    }
    const bool has_folder = fs::is_directory(fs::absolute(file, ignored).parent_path(), ignored);
    return has_folder ? std::string() : file + ": cannot write the file: its folder does not exist";
}

}  // namespace

Program::Program(const std::string& purpose) : app_(std::make_unique<CLI::App>(purpose)) {}
Program::~Program() = default;

void Program::argument(const std::string& name, std::string& value, const std::string& help) {
    app_->add_option(name, value, help)->required();
}

void Program::arguments(const std::string& name, std::vector<std::string>& values, const std::string& help) {
    app_->add_option(name, values, help);
}

void Program::option(const std::string& name, std::string& value, const std::string& help) {
    app_->add_option(name, value, help)->capture_default_str();
}

void Program::option(const std::string& name, std::optional<double>& value, const std::string& help) {
    app_->add_option(name, value, help);
}

void Program::option(const std::string& name, int& value, int least, int most, const std::string& help) {
    app_->add_option(name, value, help)->check(CLI::Range(least, most))->capture_default_str();
}

void Program::option(const std::string& name, std::vector<std::string>& values, int count,
                     const std::string& help) {
    app_->add_option(name, values, help)->expected(count);
}

void Program::option(const std::string& name, std::vector<std::vector<std::string>>& uses, int least, int most,
                     const std::string& help) {
    app_->add_option(name, uses, help);
    counts_.push_back([&uses, name, least, most] {
        for (const std::vector<std::string>& values : uses) {
            if (std::ssize(values) < least || std::ssize(values) > most) {
                throw std::invalid_argument(kyfan::detail::join(name, ": it has ", values.size(),
                                                                " values, but takes ", least,
                                                                most > least ? " or " + std::to_string(most) : ""));
            }
        }
    });
}

void Program::flag(const std::string& name, bool& value, const std::string& help) {
    app_->add_flag(name, value, help);
}

void Program::choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
                     const std::string& help) {
    app_->add_option(name, value, help)->transform(CLI::IsMember(choices, CLI::ignore_case))->capture_default_str();
}

void Program::output(const std::string& name, std::string& file, const std::string& help) {
    app_->add_option(name, file, help)->capture_default_str()->check(obstacle_to_writing);
}

void Program::require_writable(const std::string& file) {
    if (const std::string obstacle = obstacle_to_writing(file); !obstacle.empty()) {
        throw kyfan::FileError(obstacle);
    }
}

void Program::table_options() {
    app_->add_flag("--heading", has_heading_,
                   "The first row of each table is a heading, even if it has only numbers");
}

void Program::solver_options(const std::string& tolerance, const std::string& help) {
    const auto not_negative = [](const std::string& given) {
        const double number = std::strtod(given.c_str(), nullptr);
        return number >= 0 ? std::string() : "the value is " + given + ", but must be at least 0";
    };
    app_->add_option(tolerance, options_.tolerance, help)->check(not_negative);
    app_->add_option("--time-limit", time_limit_, "In seconds")->check(not_negative);
    app_->add_option("--max-iterations", options_.max_iterations, "The most iterations")
        ->check(not_negative)
        ->capture_default_str();
    output("--trace", trace_file_, "Where to write the residual of every iteration, as CSV for the plot example");
}

kyfan::Options Program::options() const {
    kyfan::Options chosen = options_;
    chosen.time_limit = std::chrono::duration<double>(time_limit_.value_or(chosen.time_limit.count()));
    chosen.stop = &Watch::interrupted;
    return chosen;
}

Watch& Program::watch() { return watch_ ? *watch_ : watch_.emplace(!trace_file_.empty()); }

void Program::silence() {
    silent_ = true;
    std::cout.setstate(std::ios::badbit);
    std::cerr.setstate(std::ios::badbit);
}

int Program::run(int argc, char** argv, const std::function<bool()>& body) noexcept {
    std::string failure;
    try {
        app_->parse(argc, argv);
        for (const std::function<void()>& check_count : counts_) {
            check_count();
        }
        std::cout << std::unitbuf;  // so that a file which is the standard output gets its text in order
        const bool converged = body();
        if (!trace_file_.empty() && !silent_) {
            watch().trace().write_csv(trace_file_);
        }
        if (!silent_ && !std::cout.flush()) {
            throw std::runtime_error("the standard output could not be written");
        }
        return converged ? 0 : 1;
    } catch (const CLI::ParseError& error) {
        return app_->exit(error) == 0 ? 0 : 2;
    } catch (const std::bad_alloc&) {
        failure = "the problem does not fit in memory";
    } catch (const std::exception& error) {
        failure = error.what();
    }
    watch_.reset();
    std::cerr << report_.str() << "error: " << failure << '\n';
    return 2;
}

void print_vector(const std::string& name, const Eigen::VectorXd& values) {
    constexpr Eigen::Index most_shown = 10;
    const Eigen::IOFormat in_a_row(10, Eigen::DontAlignCols, " ", " ");
    std::cout << name << ": " << values.head(std::min(most_shown, values.size())).format(in_a_row)
              << (values.size() > most_shown ? " ..." : "") << std::endl;
}

}  // namespace example
