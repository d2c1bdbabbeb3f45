#include <ampl/nl_file.hpp>
#include <filesystem>
#include <fstream>
#include <limits>
#include <stdexcept>

// Last, because of its macros. Many of them expect a variable named `asl`.
#include <asl.h>
#include <getstub.h>

namespace ampl {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The library ends the process on a header that it cannot read, so the commonest causes are found first.
void check_header(const std::string& file) {
    std::ifstream text(file);
    if (!text || std::filesystem::is_directory(file)) {
        throw std::invalid_argument(file + ": cannot open the file");
    }
    std::string line;
    for (int number = 1; number <= 10; ++number) {
        if (!std::getline(text, line) || (number == 1 && !line.starts_with('g') && !line.starts_with('b'))) {
            throw std::invalid_argument(file + ":" + std::to_string(number) +
                                        ": this is not the header of an AMPL .nl file");
        }
    }
}

/// One name a line. The others are numbered from 1.
std::vector<std::string> read_names(const std::filesystem::path& file, int count, const std::string& noun) {
    std::ifstream text(file);
    std::vector<std::string> names;
    for (int k = 1; k <= count; ++k) {
        std::string line;
        std::getline(text, line);
        line.erase(line.find_last_not_of("\r ") + 1);
        names.push_back(line.empty() ? noun + " " + std::to_string(k) : line);
    }
    return names;
}

}  // namespace

void NlFile::Release::operator()(ASL* library) const { ASL_free(&library); }

NlFile::NlFile(const std::string& stub)
    : name_(stub.ends_with(".nl") ? stub : stub + ".nl"), library_(ASL_alloc(ASL_read_fg)) {
    ASL* asl = library_.get();
    check_header(name_);
    unread_ = jac0dim(name_.c_str(), static_cast<ftnlen>(name_.size()));
}

void NlFile::refuse(const std::string& cause) const { throw std::invalid_argument(name_ + ": " + cause); }

void NlFile::read() {
    ASL* asl = library_.get();
    want_xpi0 = 1;
    if (n_lcon > 0) {
        refuse("the model has logical constraints");
    }
    // Without the last flag, the constant of a linear pair would move into the bounds of its row.
    if (const int fault = fg_read(unread_, ASL_return_read_err | ASL_sep_U_arrays | ASL_no_linear_cc_rhs_adjust);
        fault != 0) {
        refuse(fault == ASL_readerr_unavail ? "the model calls a function that is not available"
                                            : "the file is damaged or cut short");
    }
    row_names_ = read_names(std::filesystem::path(name_).replace_extension("row"), n_con, "row");
    variable_names_ = read_names(std::filesystem::path(name_).replace_extension("col"), n_var, "variable");
    // Some writers give every model an objective, if only a constant one.
    if (nzo > 0 || nlvo > 0) {
        refuse("the model has an objective; remove it, or write its optimality conditions instead");
    }
    if (const int count = nbv + niv + nlvbi + nlvci + nlvoi; count > 0) {
        refuse("the model has integer variables, such as " + variable_name(nbv + niv > 0 ? n_var - 1 : nlvc - 1));
    }
    lower = Eigen::VectorXd::Map(LUv, n_var);
    upper = Eigen::VectorXd::Map(Uvx, n_var);
    start = X0 != nullptr ? Eigen::VectorXd(Eigen::VectorXd::Map(X0, n_var)) : Eigen::VectorXd::Zero(n_var);
    row_lower = Eigen::VectorXd::Map(LUrhs, n_con);
    row_upper = Eigen::VectorXd::Map(Urhsx, n_con);
    partners.setConstant(n_con, -1);
    if (cvar != nullptr && n_cc > 0) {
        partners += Eigen::VectorXi::Map(cvar, n_con);
    }
    nonlinear_variables = nlvc;
    nonlinear_rows = nlc;
    rows_.resize(n_con);
    derivatives_.resize(nzc);
    read_pattern();
}

void NlFile::read_pattern() {
    const ASL* asl = library_.get();
    std::vector<Eigen::Triplet<double>> entries(static_cast<std::size_t>(nzc));
    for (int row = 0; row < n_con; ++row) {
        for (const cgrad* entry = Cgrad[row]; entry != nullptr; entry = entry->next) {
            if (entry->varno < 0 || entry->varno >= n_var || entry->goff < 0 || entry->goff >= nzc) {
                refuse("the file is damaged: the Jacobian of " + row_name(row) + " has an entry out of range");
            }
            entries[static_cast<std::size_t>(entry->goff)] = {row, entry->varno, entry->coef};
        }
    }
    pattern.resize(n_con, n_var);
    pattern.setFromTriplets(entries.begin(), entries.end());
    for (const auto& entry : entries) {
        slots_.push_back(&pattern.coeffRef(entry.row(), entry.col()) - pattern.valuePtr());
    }
}

std::string NlFile::row_name(Eigen::Index row) const { return row_names_.at(static_cast<std::size_t>(row)); }

std::string NlFile::variable_name(Eigen::Index variable) const {
    return variable_names_.at(static_cast<std::size_t>(variable));
}

const Eigen::VectorXd& NlFile::rows(const Eigen::VectorXd& x) {
    ASL* asl = library_.get();
    fint failed = 0;
    conval(const_cast<double*>(x.data()), rows_.data(), &failed);
    if (failed != 0) {
        rows_.setConstant(not_a_number);
    }
    return rows_;
}

NlFile::Rows NlFile::jacobian(const Eigen::VectorXd& x) {
    ASL* asl = library_.get();
    fint failed = 0;
    // Left to evaluate the rows itself, the library forgets to report a derivative that fails, and ends the
    // process.
    conval(const_cast<double*>(x.data()), rows_.data(), &failed);
    if (failed == 0) {
        jacval(const_cast<double*>(x.data()), derivatives_.data(), &failed);
    }
    Rows matrix = 0 * pattern;
    for (Eigen::Index k = 0; const Eigen::Index slot : slots_) {
        matrix.valuePtr()[slot] += failed != 0 ? not_a_number : derivatives_[k++];
    }
    return matrix;
}

double NlFile::constant_of(Eigen::Index row) {
    ASL* asl = library_.get();
    Eigen::VectorXd origin = Eigen::VectorXd::Zero(n_var);
    fint failed = 0;
    return conival(static_cast<int>(row), origin.data(), &failed);
}

std::vector<Eigen::Index> NlFile::undefined_rows(const Eigen::VectorXd& x) {
    ASL* asl = library_.get();
    std::vector<Eigen::Index> undefined;
    for (int row = 0; row < nlc; ++row) {
        fint failed = 0;
        if (const double value = conival(row, const_cast<double*>(x.data()), &failed);
            failed != 0 || !std::isfinite(value)) {
            undefined.push_back(row);
        }
    }
    return undefined;
}

void NlFile::write_solution(const std::string& message, const Eigen::VectorXd& x, int code) {
    ASL* asl = library_.get();
    solve_result_num = code;
    amplflag = 1;  // the file is wanted, and no echo of the message
    double* values = x.size() > 0 ? const_cast<double*>(x.data()) : nullptr;
    if (write_solf_ASL(asl, message.c_str(), values, nullptr, nullptr, nullptr) != 0) {
        throw std::runtime_error(std::string(filename, stub_end) + ".sol: cannot write the file");
    }
}

}  // namespace ampl
