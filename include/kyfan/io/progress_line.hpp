#pragma once

#include <cmath>
#include <cstdio>
#include <iomanip>
#include <iostream>
#include <kyfan/core/progress.hpp>
#include <sstream>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace kyfan {

/// An observer that shows the residual, the rate and the time on one line, which it rewrites a few times a second
/// and clears at the end. A run shorter than half a second shows nothing.
class ProgressLine {
public:
    /// It makes do with the residual of the last check, and so costs next to nothing.
    static constexpr bool reads_residual = false;

    /// On standard error if that is a terminal, and silent if it is a pipe or a file.
    ProgressLine() {
#if __has_include(<unistd.h>)
        out_ = isatty(STDERR_FILENO) != 0 ? &std::cerr : nullptr;
#endif
    }
    /// On that stream, terminal or not. It must outlive the observer.
    explicit ProgressLine(std::ostream& terminal) : out_(&terminal) {}

    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ~ProgressLine() { clear(); }

    /// Rewrites the line, at most four times a second.
    template <class Vector>
    void operator()(const Progress<Vector>& now) {
        const double digits = -std::log10(static_cast<double>(now.residual));
        if (now.seconds < seconds_ || !std::isfinite(digits_)) {  // a new run, or no residual yet
            seconds_ = now.seconds;
            digits_ = digits;
        }
        if (out_ == nullptr || now.seconds < std::max(0.5, seconds_ + 0.25)) {
            return;
        }
        std::ostringstream line;
        line << "iteration " << now.iteration << std::scientific << std::setprecision(1) << "  residual "
             << now.residual << std::fixed << std::setprecision(2) << "  "
             << (digits - digits_) / (now.seconds - seconds_) << " digits/s  " << std::setprecision(1)
             << now.seconds << " s";
        *out_ << '\r' << line.str() << "\033[K" << std::flush;
        shown_ = true;
        seconds_ = now.seconds;
        digits_ = digits;
    }

    /// To be called before printing, unless the observer has been destroyed by then.
    void clear() {
        if (std::exchange(shown_, false)) {
            *out_ << "\r\033[K" << std::flush;
        }
    }

private:
    std::ostream* out_ = nullptr;
    bool shown_ = false;
    double seconds_ = 0;
    double digits_ = detail::infinity<double>;
};

}  // namespace kyfan
