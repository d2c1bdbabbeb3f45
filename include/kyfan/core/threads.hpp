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

#ifdef _OPENMP
constexpr bool has_threads = true;
#else
constexpr bool has_threads = false;
#endif

#ifdef KYFAN_COMPILED
/// The library defines this only for its own flags. Others would corrupt memory, so they fail to link instead.
template <int Alignment, bool OpenMp>
void kyfan_compiled_needs_the_same_march_and_openmp_flags();
[[gnu::used]] inline const auto compiled_flags =
    &kyfan_compiled_needs_the_same_march_and_openmp_flags<EIGEN_MAX_ALIGN_BYTES, has_threads>;
#endif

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

/// out = value, entry by entry, for vectors of one size.
template <class Target, class Value>
void assign(Target&& out, const Value& value) {
#ifdef _OPENMP
    if (const int shares = shares_for(value.size()); shares > 1) {
        for_each_share(value.size(), shares, [&](const Share& share) { share.of(out) = share.of(value); });
        return;
    }
#endif
    out = value;
}

/// `measure(vector)`, or else that of each share, joined in order by `join`.
template <class Vector, class Measure, class Join>
auto reduce_shares(const Vector& vector, const Measure& measure, [[maybe_unused]] const Join& join) {
#ifdef _OPENMP
    if (const int shares = shares_for(vector.size()); shares > 1) {
        std::array<decltype(measure(vector)), most_shares> parts{};
        for_each_share(vector.size(), shares, [&](const Share& share) {
            parts[static_cast<std::size_t>(share.number)] = measure(share.of(vector));
        });
        return std::accumulate(parts.begin() + 1, parts.begin() + shares, parts[0], join);
    }
#endif
    return measure(vector);
}

template <class Vector>
typename Vector::Scalar sum_of(const Vector& terms) {
    return reduce_shares(
        terms, [](const auto& part) { return part.sum(); }, std::plus<>());
}

/// −∞ for no entries.
template <class Vector>
typename Vector::Scalar max_of(const Vector& values) {
    using Scalar = typename Vector::Scalar;
    return values.size() == 0 ? -infinity<Scalar>
                              : reduce_shares(
                                    values, [](const auto& part) { return part.maxCoeff(); },
                                    [](Scalar a, Scalar b) { return std::max(a, b); });
}

}  // namespace kyfan::detail
