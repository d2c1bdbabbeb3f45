#pragma once

#include <algorithm>
#include <kyfan/core/errors.hpp>
#include <mutex>
#include <set>
#include <vector>

namespace kyfan::detail {

/// A view of the text that lasts as long as the program, since `Result::message` may outlive its result. Equal
/// texts share one copy, so messages name entries but quote no values.
inline std::string_view lasting(std::string text) {
    static std::mutex lock;
    static auto* const texts = new std::set<std::string>;  // never destroyed, so a static result may refer to it
    const std::scoped_lock guard(lock);
    return *texts->insert(std::move(text)).first;
}

/// The positions of the few largest magnitudes, largest first. Those that are nothing beside it are left out.
template <class Vector>
std::vector<Index> heaviest(const Vector& weights) {
    constexpr std::size_t most = 5;
    constexpr double least_share = 1e-6;
    const auto weight = [&](Index i) { return static_cast<double>(std::abs(weights[i])); };
    std::vector<Index> order;
    for (Index i = 0; i < weights.size(); ++i) {
        if (weight(i) > 0) {
            order.insert(std::ranges::find_if(order, [&](Index k) { return weight(k) < weight(i); }), i);
            order.resize(std::min(order.size(), most));
        }
    }
    const double least = order.empty() ? 0 : least_share * weight(order.front());
    std::erase_if(order, [&](Index k) { return weight(k) < least; });
    return order;
}

/// "row 3", or "rows 3, 0 and 7".
inline std::string listed(std::string_view noun, const std::vector<Index>& positions) {
    std::string text = join(noun, positions.size() == 1 ? " " : "s ");
    for (std::size_t k = 0; k < positions.size(); ++k) {
        text += join(k == 0 ? "" : (k + 1 == positions.size() ? " and " : ", "), positions[k]);
    }
    return text;
}

template <class Vector>
std::string_view explain_emptiness(const Vector& certificate) {
    return lasting(join("The feasible set is empty, as the certificate proves. The contradiction rests most on ",
                        listed("row", heaviest(certificate)), " (counted from 0): look there for a wrong bound."));
}

template <class Vector>
std::string_view explain_direction(const Vector& certificate) {
    return lasting(
        join("There is no solution: C goes on for ever along the certificate, and F pushes that way at "
             "every point. It rests most on ",
             listed("variable", heaviest(certificate)),
             " (counted from 0): add a bound there, or check the sign of F."));
}

/// The advice, followed by the places of the worst residuals.
inline std::string_view with_worst(std::string_view advice, const std::vector<Index>& variables,
                                   const std::vector<Index>& rows) {
    if (variables.empty() && rows.empty()) {
        return advice;
    }
    return lasting(join(advice, " The residual is worst at ",
                        variables.empty() ? "" : listed("variable", variables),
                        variables.empty() || rows.empty() ? "" : ", and at ",
                        rows.empty() ? "" : listed("row", rows), " (counted from 0)."));
}

}  // namespace kyfan::detail
