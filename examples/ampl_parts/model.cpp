#include <ampl_parts/model.hpp>
#include <filesystem>
#include <fstream>
#include <limits>
#include <stdexcept>

// Last, because of its macros. Many of them expect a variable named `asl`.
#include <asl.h>
#include <getstub.h>

namespace example {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

[[noreturn]] void refuse(const std::string& stub, const std::string& cause) {
    throw std::invalid_argument(stub + ": " + cause);
}

/// The library ends the process on a header that it cannot read, so the commonest causes are found first.
void check_header(const std::string& file) {
    std::ifstream text(file);
    if (!text || std::filesystem::is_directory(file)) {
        refuse(file, "cannot open the file");
    }
    std::string line;
    for (int number = 1; number <= 10; ++number) {
        if (!std::getline(text, line) || (number == 1 && !line.starts_with('g') && !line.starts_with('b'))) {
            refuse(file + ":" + std::to_string(number), "this is not the header of an AMPL .nl file");
        }
    }
}

}  // namespace

void AmplModel::Release::operator()(ASL* library) const { ASL_free(&library); }

AmplModel::AmplModel(const std::string& stub) : library_(ASL_alloc(ASL_read_fg)) {
    const std::string file = stub.ends_with(".nl") ? stub : stub + ".nl";
    read(file);
    pair_rows(file);
    find_pattern();
}

void AmplModel::read(const std::string& stub) {
    ASL* asl = library_.get();
    check_header(stub);
    FILE* file = jac0dim(stub.c_str(), static_cast<ftnlen>(stub.size()));
    want_xpi0 = 1;
    // Without the last flag, the constant of a linear pair would move into the bounds of its row.
    if (fg_read(file, ASL_return_read_err | ASL_sep_U_arrays | ASL_no_linear_cc_rhs_adjust) != 0) {
        refuse(stub, "the file is damaged or cut short");
    }
    if (n_obj > 0) {
        refuse(stub, "the model has an objective; write its optimality conditions instead");
    }
    if (nbv + niv + nlvbi + nlvci + nlvoi > 0) {
        refuse(stub, "the model has integer variables");
    }
    if (n_con != n_var) {
        refuse(stub, "the model is not square: it has " + std::to_string(n_var) + " variables and " +
                         std::to_string(n_con) + " rows");
    }
    lower_ = Eigen::VectorXd::Map(LUv, n_var);
    upper_ = Eigen::VectorXd::Map(Uvx, n_var);
    start_ = X0 != nullptr ? Eigen::VectorXd(Eigen::VectorXd::Map(X0, n_var)) : Eigen::VectorXd::Zero(n_var);
    rows_.resize(n_con);
    derivatives_.resize(nzc);
}

void AmplModel::pair_rows(const std::string& stub) {
    const ASL* asl = library_.get();
    partners_.setConstant(n_con, -1);
    right_sides_.setZero(n_con);
    Eigen::VectorXi taken = Eigen::VectorXi::Zero(n_var);
    for (int row = 0; cvar != nullptr && row < n_con; ++row) {
        partners_[row] = cvar[row] - 1;
        if (partners_[row] >= 0 && ++taken[partners_[row]] > 1) {
            refuse(stub, "variable " + std::to_string(cvar[row]) + " is paired with two rows");
        }
    }
    for (int row = 0, variable = 0; row < n_con; ++row) {
        if (partners_[row] >= 0) {
            continue;
        }
        if (LUrhs[row] != Urhsx[row]) {
            refuse(stub, "row " + std::to_string(row + 1) + " is an inequality that is paired with no variable");
        }
        while (taken[variable] > 0) {
            ++variable;
        }
        if (std::isfinite(lower_[variable]) || std::isfinite(upper_[variable])) {
            refuse(stub, "variable " + std::to_string(variable + 1) + " has a bound, but is paired with no row");
        }
        right_sides_[row] = LUrhs[row];
        partners_[row] = variable++;
    }
}

void AmplModel::find_pattern() {
    const ASL* asl = library_.get();
    std::vector<Eigen::Triplet<double>> entries(static_cast<std::size_t>(nzc));
    for (int row = 0; row < n_con; ++row) {
        for (const cgrad* entry = Cgrad[row]; entry != nullptr; entry = entry->next) {
            entries[static_cast<std::size_t>(entry->goff)] = {partners_[row], entry->varno, 0};
        }
    }
    pattern_.resize(n_var, n_var);
    pattern_.setFromTriplets(entries.begin(), entries.end());
    for (const auto& entry : entries) {
        slots_.push_back(&pattern_.coeffRef(entry.row(), entry.col()) - pattern_.valuePtr());
    }
}

void AmplModel::field(const Eigen::VectorXd& x, Eigen::VectorXd& out) {
    ASL* asl = library_.get();
    fint failed = 0;
    conval(const_cast<double*>(x.data()), rows_.data(), &failed);
    out.resize(x.size());
    for (Eigen::Index row = 0; row < rows_.size(); ++row) {
        out[partners_[row]] = failed != 0 ? not_a_number : rows_[row] - right_sides_[row];
    }
}

Eigen::SparseMatrix<double> AmplModel::jacobian(const Eigen::VectorXd& x) {
    ASL* asl = library_.get();
    fint failed = 0;
    jacval(const_cast<double*>(x.data()), derivatives_.data(), &failed);
    Eigen::SparseMatrix<double> matrix = pattern_;
    for (Eigen::Index k = 0; const Eigen::Index slot : slots_) {
        matrix.valuePtr()[slot] += failed != 0 ? not_a_number : derivatives_[k++];
    }
    return matrix;
}

void AmplModel::write_solution(const std::string& message, const Eigen::VectorXd& x, int code) {
    ASL* asl = library_.get();
    solve_result_num = code;
    amplflag = 1;  // the file is wanted, and no echo of the message
    if (write_solf_ASL(asl, message.c_str(), const_cast<double*>(x.data()), nullptr, nullptr, nullptr) != 0) {
        throw std::runtime_error(std::string(filename, stub_end) + ".sol: cannot write the file");
    }
}

}  // namespace example
