#pragma once

#include <kyfan/core/errors.hpp>
#include <new>

namespace kyfan::detail {

/// Throws a `Breakdown` that names the memory needed, unless the system grants room for so many items. The room is
/// given back untouched, so asking costs no time.
template <class Item>
void require_memory(double count) {
    // Any machine that runs a solve has this much.
    constexpr double always_granted = 1e8;
    const double bytes = count * sizeof(Item);
    if (bytes <= always_granted) {
        return;
    }
    void* volatile room = ::operator new(static_cast<std::size_t>(bytes), std::nothrow);
    if (room == nullptr) {
        throw Breakdown(Status::stalled,
                        join("A factorisation needs ", std::ceil(bytes / 1e8) / 10,
                             " GB of memory, which this process cannot get: allow it more, or pose a smaller or "
                             "sparser problem."));
    }
    ::operator delete(room);
}

}  // namespace kyfan::detail
