#include <kyfan/core/memory.hpp>
#include <support/helpers.hpp>

using namespace test;

#ifndef KYFAN_SANITIZED  // whose allocator ends the program instead of refusing
TEST_CASE("memory: what no machine has is refused, with its size") {
    CHECK_NOTHROW(kyfan::detail::require_memory<double>(2e7));
    CHECK(refuses<kyfan::detail::Breakdown>([] { kyfan::detail::require_memory<double>(1e16); },
                                            "80000000 GB of memory"));
}
#endif
