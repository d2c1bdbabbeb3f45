#pragma once

#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <kyfan/io/progress_line.hpp>
#include <kyfan/io/trace.hpp>

namespace example {

/// The observer of every example: a progress line on a terminal, a trace if one is wanted, and a stop on Ctrl-C.
class Watch {
public:
    bool reads_residual;  ///< Only a trace needs it at every iteration.

    explicit Watch(bool tracing) : reads_residual(tracing) {
        struct sigaction action {};
        action.sa_handler = note_interrupt;
        action.sa_flags = SA_RESTART;
        sigaction(SIGINT, &action, nullptr);
        sigaction(SIGTERM, &action, nullptr);
    }

    kyfan::Action operator()(const kyfan::Progress<Eigen::VectorXd>& now) {
        line_(now);
        if (reads_residual) {
            trace_(now);
        }
        return interrupted != 0 ? kyfan::Action::stop : kyfan::Action::proceed;
    }

    void clear() { line_.clear(); }
    [[nodiscard]] const kyfan::Trace& trace() const { return trace_; }

private:
    /// Asking again ends the program, unless it comes at once: launchers send a signal twice.
    static void note_interrupt(int signal) {
        static time_t first = 0;
        if (interrupted == 0) {
            first = time(nullptr);
            interrupted = 1;
        } else if (time(nullptr) > first + 1) {
            _exit(128 + signal);
        }
    }

    static inline volatile sig_atomic_t interrupted = 0;
    kyfan::ProgressLine line_;
    kyfan::Trace trace_;
};

}  // namespace example
