// Solves the complementarity problem in an AMPL .nl file, and writes its .sol file.

#include <ampl_parts/model.hpp>
#include <charconv>
#include <iostream>
#include <kyfan/solve/solve.hpp>
#include <support/watch.hpp>

namespace {

constexpr std::string_view usage =
    "usage: ampl STUB[.nl] [-AMPL] [tolerance=T] [time_limit=S] [max_iterations=N]\n"
    "Solves a mixed complementarity problem, and writes STUB.sol. The tolerance bounds the residual; without one, "
    "x is\n"
    "found to about 1e-8. With -AMPL a failed solve is reported only in that file, as modelling systems expect.\n";

struct Arguments {
    std::string stub;
    bool called_by_system = false;
    kyfan::Options options{.stop = &example::Watch::interrupted};
};

template <class Number>
Number value_of(const std::string& word) {
    const std::string_view text = std::string_view(word).substr(word.find('=') + 1);
    Number value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || !(value >= 0)) {
        throw std::invalid_argument(word + ": the value must be a " +
                                    (std::integral<Number> ? "whole number" : "number") + ", and at least 0");
    }
    return value;
}

/// The protocol's options are words with an equals sign, so this program does not share the others' command line.
Arguments parse(const std::vector<std::string>& words) {
    Arguments arguments;
    for (const std::string& word : words) {
        if (word == "-AMPL") {
            arguments.called_by_system = true;
        } else if (word.starts_with("tolerance=")) {
            arguments.options.tolerance = value_of<double>(word);
        } else if (word.starts_with("time_limit=")) {
            arguments.options.time_limit = std::chrono::duration<double>(value_of<double>(word));
        } else if (word.starts_with("max_iterations=")) {
            arguments.options.max_iterations = value_of<std::int64_t>(word);
        } else if (arguments.stub.empty() && !word.starts_with('-')) {
            arguments.stub = word;
        } else {
            throw std::invalid_argument(word + ": there is no such option\n" + std::string(usage));
        }
    }
    if (arguments.stub.empty()) {
        throw std::invalid_argument("no model is named\n" + std::string(usage));
    }
    return arguments;
}

/// AMPL's `solve_result_num`. Any code below 200 is read as "solved".
int result_code(kyfan::Status status) {
    switch (status) {
        case kyfan::Status::converged:
            return 0;
        case kyfan::Status::infeasible:
            return 200;
        case kyfan::Status::diverged:
            return 300;
        case kyfan::Status::iteration_limit:
        case kyfan::Status::time_limit:
        case kyfan::Status::stopped:
            return 400;
        default:
            return 500;
    }
}

bool solve_file(const Arguments& arguments) {
    example::AmplModel model(arguments.stub);
    const auto f = kyfan::variational([&](const Eigen::VectorXd& x, Eigen::VectorXd& out) { model.field(x, out); },
                                      [&](const Eigen::VectorXd& x) { return model.jacobian(x); });
    example::Watch watch(false);
    const auto result =
        kyfan::solve(f, kyfan::Box(model.lower(), model.upper()), model.start(), arguments.options, watch);
    watch.clear();

    std::ostringstream summary;
    summary << "kyfan " << KYFAN_VERSION_MAJOR << '.' << KYFAN_VERSION_MINOR << '.' << KYFAN_VERSION_PATCH << ": "
            << result.status << ", residual " << result.residual << ", " << result.iterations << " iterations, "
            << result.evaluations << " evaluations" << (result.message.empty() ? "" : "\n") << result.message;
    std::cout << summary.str() << std::endl;
    model.write_solution(summary.str(), result.x, result_code(result.status));
    return result.converged();
}

}  // namespace

int main(int argc, char** argv) try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() == 1 && (words[0] == "--help" || words[0] == "-h")) {
        std::cout << usage;
        return 0;
    }
    const Arguments arguments = parse(words);
    return solve_file(arguments) || arguments.called_by_system ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
}
