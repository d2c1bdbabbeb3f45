#pragma once

#include <contacts.hpp>

namespace bench {

struct PeerTime {
    double seconds = std::numeric_limits<double>::infinity();
    const char* solver = "none";
};

/// The fastest of NSGS, ADMM, Alart–Curnier Newton and PROX to this error. None if Siconos was not found at build
/// time.
PeerTime best_of_siconos(const Contacts& problem, double accuracy, double time_limit);

}  // namespace bench
