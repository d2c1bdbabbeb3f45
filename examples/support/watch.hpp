#pragma once

#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <atomic>
#include <kyfan/io/progress_line.hpp>
#include <kyfan/io/trace.hpp>

namespace example {

/// The observer of every example: a progress line on a terminal, a trace if one is wanted, and a flag that Ctrl-C
/// sets.
class Watch {
public:
    static inline std::atomic<bool> interrupted{false};  ///< For `Options::stop`.
    bool reads_residual;                                 ///< Only a trace needs it at every iteration.

    explicit Watch(bool tracing) : reads_residual(tracing) {
        struct sigaction action {};
        action.sa_handler = note_interrupt;
        action.sa_flags = SA_RESTART;
        sigaction(SIGINT, &action, nullptr);
        sigaction(SIGTERM, &action, nullptr);
    }

    void operator()(const kyfan::Progress<Eigen::VectorXd>& now) {
        line_(now);
        if (reads_residual) {
            trace_(now);
        }
    }

    void clear() { line_.clear(); }
    [[nodiscard]] const kyfan::Trace& trace() const { return trace_; }

private:
    /// Asking again ends the program, unless it comes at once: launchers send a signal twice.
    static void note_interrupt(int signal) {
        static time_t first = 0;
        if (!interrupted.exchange(true)) {
            first = time(nullptr);
        } else if (time(nullptr) > first + 1) {
            _exit(128 + signal);
        }
    }

    kyfan::ProgressLine line_;
    kyfan::Trace trace_;
};

}  // namespace example
