#include <ampl/arguments.hpp>
#include <array>
#include <cstdlib>
#include <iomanip>
#include <sstream>

namespace ampl {
namespace {

double number_from(const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != 0 || !(value >= 0)) {
        throw std::invalid_argument("a number, and at least 0");
    }
    return value;
}

void set_tolerance(Arguments& arguments, const std::string& text) {
    if (std::isinf(arguments.options.tolerance.emplace(number_from(text)))) {
        throw std::invalid_argument("finite");
    }
}

void set_time_limit(Arguments& arguments, const std::string& text) {
    arguments.options.time_limit = std::chrono::duration<double>(number_from(text));
}

void set_iterations(Arguments& arguments, const std::string& text) {
    const double value = number_from(text);
    if (value != std::floor(value)) {
        throw std::invalid_argument("a whole number, and at least 0");
    }
    arguments.options.max_iterations = static_cast<std::int64_t>(std::min(value, 1e18));
}

void set_output(Arguments& arguments, const std::string& text) {
    const std::set<std::string> yes{"yes", "Yes", "true", "True", "on", "1"};
    const std::set<std::string> no{"no", "No", "false", "False", "off", "0"};
    if (!yes.contains(text) && !no.contains(text)) {
        throw std::invalid_argument("yes or no");
    }
    arguments.prints_log = yes.contains(text);
}

struct Option {
    std::string_view name;
    void (*set)(Arguments&, const std::string&);
    std::string_view meaning;
};

constexpr std::array<Option, 6> known_options{{
    {"convergence_tolerance", set_tolerance, "PATH's name for tolerance"},
    {"major_iteration_limit", set_iterations, "PATH's name for max_iterations"},
    {"max_iterations", set_iterations, "the most iterations (default 100000)"},
    {"output", set_output, "yes or no: whether a log is printed (default yes)"},
    {"time_limit", set_time_limit, "the most seconds (default none)"},
    {"tolerance", set_tolerance, "a bound on the residual (by default x is found to about 1e-8)"},
}};

void apply(Arguments& arguments, const std::string& name, const std::string& value) {
    const auto option = std::ranges::find(known_options, name, &Option::name);
    if (option == known_options.end()) {
        arguments.unknown.insert(name);
        return;
    }
    try {
        option->set(arguments, value);
    } catch (const std::invalid_argument& allowed) {
        if (arguments.fault.empty()) {
            arguments.fault = name + "=" + value + ": the value must be " + allowed.what();
        }
    }
}

/// In the environment a space may stand for the equals sign or beside it, and a value may be in quotes.
void apply_all(Arguments& arguments, const std::string& text) {
    std::istringstream words(text);
    while (words >> std::ws, words.peek() != EOF) {
        std::string name;
        for (char letter = 0;
             words.get(letter) && letter != '=' && std::isspace(static_cast<unsigned char>(letter)) == 0;) {
            name += letter;
        }
        if ((words >> std::ws).peek() == '=') {
            words.get();
        }
        std::string value;
        words >> std::quoted(value);
        apply(arguments, name, value);
    }
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words, const std::string& environment) {
    apply_all(*this, environment);
    for (const std::string& word : words) {
        if (word == "-AMPL") {
            called_by_system = true;
        } else if (stub.empty() && !word.starts_with('-') &&
                   (word.find('=') == std::string::npos || word.find('/') < word.find('=') ||
                    word.ends_with(".nl"))) {
            stub = word;
        } else {
            const std::size_t sign = std::min(word.find('='), word.size());
            apply(*this, word.substr(0, sign), word.substr(std::min(sign + 1, word.size())));
        }
    }
}

std::string Arguments::described_options() {
    std::ostringstream text;
    for (const Option& option : known_options) {
        text << std::left << std::setw(23) << option.name << option.meaning << '\n';
    }
    return text.str();
}

}  // namespace ampl
