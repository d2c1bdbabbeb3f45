#pragma once

#include <kyfan/bregman/separable.hpp>

namespace kyfan {

/// φ(x − lower), which moves the domain of KLD or ISD to x ≥ lower. `lower` is a vector or one number.
template <class Phi>
    requires std::derived_from<Phi, detail::Separable<Phi>>
class Shifted : public detail::Separable<Shifted<Phi>> {
public:
    /// A finite shift for each variable.
    template <RealVector Lower>
    Shifted(Phi phi, const Lower& lower)
        : phi_(std::move(phi)),
          origins_(detail::share<long double>(detail::finite_copy("Shifted: lower", lower))) {}

    /// The same finite shift for all variables.
    Shifted(Phi phi, double lower) : phi_(std::move(phi)), origin_(lower) {
        detail::require(std::isfinite(lower), "Shifted: lower", lower, "finite");
    }

    /// @privatesection
    [[nodiscard]] auto kernel(Index i) const { return phi_.kernel(i); }
    [[nodiscard]] long double origin(Index i) const {
        return phi_.origin(i) + (origins_ ? (*origins_)[i] : origin_);
    }

    [[nodiscard]] Shifted segment(Index start, Index size) const {
        const Phi part = phi_.segment(start, size);
        return origins_ ? Shifted(part, origins_->segment(start, size)) : Shifted(part, origin_);
    }

    void require_dimension(Index dimension) const {
        phi_.require_dimension(dimension);
        detail::require_size("Shifted: lower", origins_ ? origins_->size() : dimension, "the size of x", dimension);
    }

private:
    Phi phi_;
    detail::SharedVector<long double> origins_;  // wide enough for a solve in any type
    double origin_ = 0;
};

}  // namespace kyfan
