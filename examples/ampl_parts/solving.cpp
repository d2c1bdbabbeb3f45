#include <ampl_parts/model.hpp>
#include <ampl_parts/solving.hpp>
#include <bit>
#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/sets/box.hpp>
#include <kyfan/solve/solve.hpp>
#include <support/watch.hpp>

namespace example {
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

/// The attempts at one file, which share the limits.
class Attempts {
public:
    Attempts(NlFile& file, const kyfan::Options& options, std::ostream& log)
        : file_(file), structure_(file), options_(options), deadline_(options), log_(log) {}

    Answer run() {
        const AmplModel model(file_, structure_, {});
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
        const std::array<std::pair<AmplModel::Demands, VectorXd>, 4> further{
            {{{}, model.values_at(result.x)},
             {{false, true}, file_.start},
             {{true, true}, model.values_at(result.x)},
             {{true, true}, file_.start}}};
        for (const auto& [demands, start] : further) {
            const AmplModel other(file_, structure_, demands);
            const Result found = solve(other, start, {.max_iterations = most_further_iterations});
            if (found.converged() && found.residual <= options_.tolerance.value_or(found.residual) &&
                broken_rows(other, found).empty()) {
                return answer(other, found, "");
            }
        }
        result.status =
            deadline_.passed(kyfan::EuclideanSpace{})
                .value_or(iterations_ < options_.max_iterations ? Status::stalled : Status::iteration_limit);
        return answer(model, result,
                      "No solution was found that also meets " + listed(broken) +
                          ". An inequality may cut off every solution, an equation may need its variable beyond a "
                          "bound, or the pair of a fixed variable may not hold; or try another start.");
    }

private:
    void describe(const AmplModel& model) {
        log_ << file_.lower.size() << " variables and " << file_.partners.size() << " rows, of which "
             << (file_.partners.array() >= 0).count() << " are pairs and " << structure_.inequalities.size()
             << " plain inequalities\n"
             << model.lower().size() << " variables after substitution, in a "
             << (file_.nonlinear_rows == 0 ? "linear" : "nonlinear") << " problem\n";
    }

    std::string undefined_rows(const AmplModel& model, const VectorXd& x) {
        std::vector<std::string> names;
        for (const Index row : file_.undefined_rows(model.values_at(x))) {
            names.push_back(model.row_name(row));
        }
        return listed(names);
    }

    std::vector<std::string> broken_rows(const AmplModel& model, const Result& result) const {
        return model.broken_rows(result.x, options_.tolerance.value_or(0), AmplModel::Rows::unsolved);
    }

    Result solve(const AmplModel& model, const VectorXd& values, kyfan::Options options) {
        options = deadline_.bound(options);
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

    /// The library's advice, with the model's names in place of its numbers.
    std::string explain(const AmplModel& model, const Result& result) const {
        if (result.certificate.size() > 0) {
            return "There is no solution: " + listed(model.heaviest_variables(result.certificate)) +
                   " can go on for ever, and F pushes that way at every point. Add a bound there, or check the "
                   "signs.";
        }
        const std::string advice(result.message.substr(0, result.message.find(" The residual is worst at")));
        const std::vector<std::string> worst =
            model.broken_rows(result.x, options_.tolerance.value_or(0), AmplModel::Rows::all);
        return worst.empty() ? advice : advice + "\nThe residual is worst at " + listed(worst) + ".";
    }

    Answer answer(const AmplModel& model, const Result& result, const std::string& advice) const {
        std::ostringstream summary;
        summary << result.status << ", residual " << result.residual << ", " << iterations_ << " iterations, "
                << evaluations_ << " evaluations" << (advice.empty() ? "" : "\n") << advice;
        return {summary.str(), model.values_at(result.x), code_of(result.status)};
    }

    NlFile& file_;
    Structure structure_;
    kyfan::Options options_;
    kyfan::detail::Deadline deadline_;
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
    const Watch signals(false);
    kyfan::Options stoppable = options;
    stoppable.stop = &Watch::interrupted;
    return Attempts(file, stoppable, log).run();
}

}  // namespace example
