#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace kyfan::detail {

// Numbers in files are spelled the same in every locale.

/// The shortest text that reads back as the same number.
template <class Number>
std::string to_text(Number value) {
    std::array<char, 64> buffer{};
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

template <class Number>
std::errc parse_whole(std::string_view text, Number& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return end == text.data() + text.size() ? error : std::errc::invalid_argument;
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
