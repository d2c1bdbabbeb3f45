#pragma once

#include <kyfan/problem/standard_form.hpp>

namespace kyfan::detail {

/// Data may hold noise, such as a bound of 1e-17 that was meant to be 0, and then a row cannot be met. So this
/// finds how much each row changes under moves that are lost both in the rounding of x, whose size is `largest`,
/// and in that of some row, whose terms are given. The result is in the last entries of `noise`; `moves` is
/// workspace.
template <class Scalar>
void find_row_noise(const StandardForm<Scalar>& form, std::type_identity_t<In<Scalar>> terms, Scalar largest,
                    Scalar precision, VectorX<Scalar>& moves, VectorX<Scalar>& noise) {
    moves.setZero(form.size());
    noise.setZero(form.size());
    for (const auto& entry : form.entries()) {
        const Scalar size = std::min(largest, terms[entry.row()] / std::abs(entry.value()));
        moves[entry.col()] = std::max(moves[entry.col()], 16 * precision * size);
    }
    form.add_absolute_coupling(moves, noise);
}

}  // namespace kyfan::detail
