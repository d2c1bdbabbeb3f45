#include <ampl/model.hpp>
#include <ampl/solving.hpp>
#include <bit>
#include <csignal>
#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/solve/solve.hpp>
#include <sstream>

namespace ampl {
namespace {

using Eigen::Index;
using Eigen::VectorXd;
using kyfan::Status;
using Result = kyfan::Result<VectorXd>;

/// A further attempt may well have no solution, and Newton's method has long given up by then.
constexpr std::int64_t most_further_iterations = 2000;

int code_of(Status status) {
    switch (status) {
        case Status::converged:
            return 0;
        case Status::infeasible:
            return 200;
        case Status::diverged:
            return 300;
        case Status::iteration_limit:
        case Status::time_limit:
        case Status::stopped:
            return 400;
        default:
            return 500;
    }
}

/// The library's own messages speak of F, C and numbered variables, which the modeller has not seen.
std::string advice_for(Status status) {
    switch (status) {
        case Status::iteration_limit:
            return "The iterations ran out: raise max_iterations, or try another start.";
        case Status::time_limit:
            return "The time ran out: raise time_limit.";
        case Status::stopped:
            return "The solve was interrupted.";
        case Status::diverged:
            return "The variables grew without bound, so there may be no solution: check the signs, or add bounds.";
        case Status::non_finite:
            return "A row is undefined: start where all are defined, and add bounds that keep them so.";
        case Status::precision_limit:
            return "Rounding keeps the residual above the tolerance: loosen it, or rescale the model.";
        default:
            return "The solve stopped short, and there may be no solution: check the signs, or try another start.";
    }
}

std::atomic<bool> is_interrupted{false};

/// Asking again ends the program, unless that comes at once: launchers send a signal twice.
void note_interrupt(int signal) {
    static std::time_t first = 0;
    if (!is_interrupted.exchange(true)) {
        first = std::time(nullptr);
    } else if (std::time(nullptr) > first + 1) {
        std::_Exit(128 + signal);
    }
}

/// The attempts at one file, which share the limits.
class Attempts {
public:
    Attempts(NlFile& file, const kyfan::Options& options, std::ostream& log)
        : file_(file), structure_(file), options_(options), log_(log) {}

    Answer run() {
        const Model model(file_, structure_, {});
        describe(model);
        const std::string undefined =
            undefined_rows(model, model.start_at(file_.start).cwiseMax(model.lower()).cwiseMin(model.upper()));
        if (!undefined.empty()) {
            log_ << "F is undefined at the start, in " << undefined << '\n';
        }
        Result result = solve(model, file_.start, options_);
        if (!result.converged()) {
            return answer(model, result,
                          explain(model, result) +
                              (undefined.empty() ? "" : "\nF is undefined at the start, in " + undefined + "."));
        }
        const std::vector<std::string> broken = broken_rows(model, result);
        if (broken.empty()) {
            return answer(model, result, "");
        }
        log_ << "this point breaks " << listed(broken) << '\n';
        // A row that the others imply adds up their errors, so first they get all the digits that there are.
        const std::array<std::pair<Model::Demands, VectorXd>, 4> further{{{{}, model.values_at(result.x)},
                                                                          {{false, true}, file_.start},
                                                                          {{true, true}, model.values_at(result.x)},
                                                                          {{true, true}, file_.start}}};
        for (const auto& [demands, start] : further) {
            const Model other(file_, structure_, demands);
            const Result found = solve(other, start, {.max_iterations = most_further_iterations});
            if (found.converged() && found.residual <= options_.tolerance.value_or(found.residual) &&
                broken_rows(other, found).empty()) {
                return answer(other, found, "");
            }
        }
        result.status = limit_reached().value_or(Status::stalled);
        return answer(model, result,
                      "No solution was found that also meets " + listed(broken) +
                          ". An inequality may cut off every solution, an equation may need its variable beyond a "
                          "bound, or the pair of a fixed variable may not hold; or try another start.");
    }

private:
    [[nodiscard]] std::chrono::duration<double> time_left() const {
        return std::max(options_.time_limit - (std::chrono::steady_clock::now() - started_),
                        std::chrono::duration<double, std::nano>(0));
    }

    [[nodiscard]] std::optional<Status> limit_reached() const {
        if (is_interrupted) {
            return Status::stopped;
        }
        if (time_left().count() == 0) {
            return Status::time_limit;
        }
        return iterations_ < options_.max_iterations ? std::nullopt : std::optional(Status::iteration_limit);
    }

    void describe(const Model& model) {
        log_ << file_.lower.size() << " variables and " << file_.partners.size() << " rows, of which "
             << (file_.partners.array() >= 0).count() << " are pairs and " << structure_.inequalities.size()
             << " plain inequalities\n"
             << model.lower().size() << " variables after substitution, in a "
             << (file_.nonlinear_rows == 0 ? "linear" : "nonlinear") << " problem\n";
    }

    std::string undefined_rows(const Model& model, const VectorXd& x) {
        std::vector<std::string> names;
        for (const Index row : file_.undefined_rows(model.values_at(x))) {
            names.push_back(model.row_name(row));
        }
        return listed(names);
    }

    std::vector<std::string> broken_rows(const Model& model, const Result& result) const {
        return model.broken_rows(result.x, options_.tolerance.value_or(0), Model::Rows::unsolved);
    }

    Result solve(const Model& model, const VectorXd& values, kyfan::Options options) {
        options.time_limit = time_left();
        options.stop = &is_interrupted;
        options.max_iterations = std::min(options.max_iterations, options_.max_iterations - iterations_);
        const kyfan::Box box(model.lower(), model.upper());
        const VectorXd start = model.start_at(values);
        struct Log {
            std::ostream& out;
            bool reads_residual = false;

            void operator()(const kyfan::Progress<VectorXd>& now) const {
                if (now.iteration >= 4 && std::has_single_bit(static_cast<std::uint64_t>(now.iteration))) {
                    out << "iteration " << now.iteration << ": residual " << now.residual << std::endl;
                }
            }
        } watch{log_};
        Result result;
        if (file_.nonlinear_rows == 0) {  // which lets the solve prove that there is no solution
            VectorXd offset;
            model.field(0 * start, offset);
            result = kyfan::solve(kyfan::affine(model.jacobian(start), offset), box, start, options, watch);
        } else {
            const auto f = kyfan::variational([&](const VectorXd& x, VectorXd& out) { model.field(x, out); },
                                              [&](const VectorXd& x) { return model.jacobian(x); });
            result = kyfan::solve(f, box, start, options, watch);
        }
        iterations_ += result.iterations;
        evaluations_ += result.evaluations;
        return result;
    }

    /// Advice in the model's own names.
    std::string explain(const Model& model, const Result& result) const {
        if (result.certificate.size() > 0) {
            return "There is no solution: " + listed(model.heaviest_variables(result.certificate)) +
                   " can go on for ever, and F pushes that way at every point. Add a bound there, or check the "
                   "signs.";
        }
        const std::string advice = advice_for(result.status);
        const std::vector<std::string> worst =
            model.broken_rows(result.x, options_.tolerance.value_or(0), Model::Rows::all);
        return worst.empty() ? advice : advice + "\nThe residual is worst at " + listed(worst) + ".";
    }

    Answer answer(const Model& model, const Result& result, const std::string& advice) const {
        std::ostringstream summary;
        summary << result.status << ", residual " << result.residual << ", " << iterations_ << " iterations, "
                << evaluations_ << " evaluations" << (advice.empty() ? "" : "\n") << advice;
        return {summary.str(), model.values_at(result.x), code_of(result.status)};
    }

    NlFile& file_;
    Structure structure_;
    kyfan::Options options_;
    std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
    std::ostream& log_;
    std::int64_t iterations_ = 0;
    std::int64_t evaluations_ = 0;
};

}  // namespace

Answer solve_file(NlFile& file, const kyfan::Options& options, std::ostream& log) {
    for (Index j = 0; j < file.lower.size(); ++j) {
        if (file.lower[j] > file.upper[j]) {
            return {"infeasible, 0 evaluations\nThe bounds of " + file.variable_name(j) + " cross.", file.start,
                    code_of(Status::infeasible)};
        }
    }
    std::signal(SIGINT, note_interrupt);
    std::signal(SIGTERM, note_interrupt);
    return Attempts(file, options, log).run();
}

}  // namespace ampl
