#pragma once

#include <malloc.h>

namespace bench {

/// It is read from the GNU C library.
inline double bytes_in_use() {
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
}

}  // namespace bench
