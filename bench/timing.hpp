#pragma once

#include <algorithm>
#include <chrono>
#include <limits>

namespace bench {

template <class Work>
double seconds_of(Work&& work) {
    const auto started = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

/// The least time of at least two runs, and of as many as fit in a fifth of a second.
template <class Work>
double least_seconds_of(Work&& work) {
    double least = std::numeric_limits<double>::infinity();
    double total = 0;
    for (int run = 0; run < 2 || total < 0.2; ++run) {
        const double time = seconds_of(work);
        least = std::min(least, time);
        total += time;
    }
    return least;
}

}  // namespace bench
