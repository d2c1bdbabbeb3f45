#pragma once

#include <algorithm>
#include <array>
#include <exception>
#include <kyfan/core/types.hpp>
#include <mutex>
#include <numeric>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace kyfan::detail {

// Long passes are cut into shares that depend only on their length and on the number of threads, and partial
// results are combined in order. So the same thread count gives the same bits. Without OpenMP there is one share.

inline constexpr int most_shares = 64;

/// One share for each thread, as long as each gets enough simple operations to repay waking it.
inline int shares_for([[maybe_unused]] Index operations) {
#ifdef _OPENMP
    constexpr Index least_share = 20'000;
    if (operations >= 2 * least_share && omp_in_parallel() == 0) {
        return static_cast<int>(std::min<Index>({omp_get_max_threads(), most_shares, operations / least_share}));
    }
#endif
    return 1;
}

struct Share {
    int number;
    Index start;
    Index size;

    Share(int share, int shares, Index total)
        : number(share), start(total * share / shares), size(total * (share + 1) / shares - start) {}

    [[nodiscard]] Index end() const { return start + size; }
    template <class Vector>
    auto of(Vector& whole) const {
        return whole.segment(start, size);
    }
};

#ifdef _OPENMP
/// The one parallel region. An exception may not leave it, so it is carried out by hand.
inline void run_shares(Index total, int shares, void (*run)(const void*, const Share&), const void* work) {
    std::exception_ptr failure;
    std::mutex guard;
#pragma omp parallel for num_threads(shares) schedule(static, 1)
    for (int share = 0; share < shares; ++share) {
        try {
            run(work, Share(share, shares, total));
        } catch (...) {
            const std::scoped_lock lock(guard);
            failure = std::current_exception();
        }
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}
#endif

/// Calls `work(share)` for each of the shares of 0, …, total − 1.
template <class Work>
void for_each_share(Index total, int shares, const Work& work) {
#ifdef _OPENMP
    if (shares > 1) {
        const auto run = [](const void* erased, const Share& share) { (*static_cast<const Work*>(erased))(share); };
        run_shares(total, shares, run, &work);
        return;
    }
#endif
    for (int share = 0; share < shares; ++share) {
        work(Share(share, shares, total));
    }
}

}  // namespace kyfan::detail
