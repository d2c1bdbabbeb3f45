#pragma once

#include <CLI/CLI.hpp>
#include <exception>
#include <iostream>
#include <new>
#include <string>

namespace example {

/// The frame of every example: `declare(app)` adds the options, and `run()` says whether it converged.
/// The exit status is 0 if so, 1 if not, and 2 for bad input.
template <class Declare, class Run>
int run_program(int argc, char** argv, const char* purpose, Declare&& declare, Run&& run) noexcept {
    try {
        CLI::App app(purpose);
        declare(app);
        try {
            app.parse(argc, argv);
        } catch (const CLI::ParseError& error) {
            return app.exit(error) == 0 ? 0 : 2;
        }
        return run() ? 0 : 1;
    } catch (const std::bad_alloc&) {
        std::cerr << "error: the problem does not fit in memory\n";
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
    }
    return 2;
}

template <class Run>
int run_program(int argc, char** argv, const char* purpose, Run&& run) noexcept {
    return run_program(
        argc, argv, purpose, [](CLI::App& /*app*/) {}, run);
}

}  // namespace example
