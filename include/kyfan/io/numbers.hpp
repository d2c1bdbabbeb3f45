#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace kyfan::detail {

// Numbers in files are spelled the same in every locale.

#ifdef __cpp_lib_to_chars
inline constexpr bool has_real_charconv = true;
#else
inline constexpr bool has_real_charconv = false;
#endif

inline std::string lower_case(std::string_view text) {
    std::string lowered(text);
    for (char& letter : lowered) {
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
    return lowered;
}

/// The shortest text that reads back as the same number.
template <class Number>
std::string to_text(Number value) {
    if constexpr (std::same_as<Number, long double> && !has_real_charconv) {  // libc++ would round it to double
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text.precision(std::numeric_limits<Number>::max_digits10);
        text << value;
        return text.str();
    }
    std::array<char, 64> buffer{};
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

/// What `from_chars` does with the whole text, for a standard library that lacks it. The decimal point goes into
/// the exponent, since `strtod` would want that of the locale.
template <std::floating_point Scalar>
std::errc parse_by_strtod(std::string_view text, Scalar& value) {
    const auto take_digits = [&] {
        const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
        text.remove_prefix(digits.size());
        return digits;
    };
    const auto take = [&](std::string_view signs) {
        const bool found = !text.empty() && signs.find(text.front()) != signs.npos;
        text.remove_prefix(found ? 1 : 0);
        return found;
    };
    const Scalar sign = take("-") ? -1 : 1;
    if (const std::string word = lower_case(text); word == "inf" || word == "infinity") {
        value = sign * std::numeric_limits<Scalar>::infinity();
        return {};
    }
    std::string digits(take_digits());
    const std::string_view fraction = take(".") ? take_digits() : "";
    digits += fraction;
    long long exponent = 0;
    if (take("eE")) {
        constexpr long long beyond_all = 1'000'000'000'000;
        const bool is_negative = text.starts_with('-');
        take("+-");
        const std::string_view power = take_digits();
        for (const char digit : power) {
            exponent = std::min(10 * exponent + (digit - '0'), beyond_all);
        }
        exponent *= is_negative ? -1 : 1;
        digits.resize(power.empty() ? 0 : digits.size());
    }
    if (digits.empty() || !text.empty()) {
        return std::errc::invalid_argument;
    }
    const bool is_zero = digits.find_first_not_of('0') == digits.npos;
    digits += 'e' + to_text(exponent - std::ssize(fraction));
    if constexpr (std::same_as<Scalar, float>) {
        value = sign * std::strtof(digits.c_str(), nullptr);
    } else if constexpr (std::same_as<Scalar, double>) {
        value = sign * std::strtod(digits.c_str(), nullptr);
    } else {
        value = sign * std::strtold(digits.c_str(), nullptr);
    }
    return std::isinf(value) || (value == 0 && !is_zero) ? std::errc::result_out_of_range : std::errc();
}

template <std::floating_point Scalar>
std::errc parse_whole(std::string_view text, Scalar& value) {
#ifdef __cpp_lib_to_chars
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return end == text.data() + text.size() ? error : std::errc::invalid_argument;
#else
    return parse_by_strtod(text, value);
#endif
}

/// Reads C and Fortran spellings: `+1`, `.5`, `1.0D+03`, `Inf`. Too small a number is zero; too large a one,
/// like NaN, is no number.
template <std::floating_point Scalar>
std::optional<Scalar> parse_real(std::string_view text) {
    if (text.size() > 1 && text[0] == '+' && text[1] != '-') {
        text.remove_prefix(1);
    }
    Scalar value = 0;
    std::errc error = parse_whole(text, value);
    if (error == std::errc()) {
        return std::isnan(value) ? std::nullopt : std::optional(value);
    }
    if (const std::size_t letter = text.find_first_of("dD"); letter != std::string_view::npos) {
        std::string respelled(text);
        respelled[letter] = 'e';
        return parse_real<Scalar>(respelled);
    }
    if (error != std::errc::result_out_of_range) {
        return std::nullopt;
    }
    if (long double wide = 0; parse_whole(text, wide) == std::errc()) {
        return std::abs(wide) < 1 ? std::optional(static_cast<Scalar>(wide)) : std::nullopt;
    }
    return text.find('-', 1) != std::string_view::npos ? std::optional(Scalar(0)) : std::nullopt;
}

}  // namespace kyfan::detail
