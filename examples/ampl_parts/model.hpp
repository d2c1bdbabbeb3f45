#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <string>
#include <vector>

struct ASL;

namespace example {

/// A mixed complementarity problem in an AMPL .nl file: F(x) is normal to the bounds on x. A row that names a
/// variable is that entry of F, and the other rows, which must be equations, go to the free variables in order.
/// Only this class sees the AMPL Solver Library, whose macros rename much of the C library.
class AmplModel {
public:
    /// `stub` is the file's name, with or without .nl. Throws `std::invalid_argument` for any other kind of model.
    explicit AmplModel(const std::string& stub);

    [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
    [[nodiscard]] const Eigen::VectorXd& upper() const { return upper_; }
    [[nodiscard]] const Eigen::VectorXd& start() const { return start_; }

    /// Both give NaN where the model cannot be evaluated.
    void field(const Eigen::VectorXd& x, Eigen::VectorXd& out);
    Eigen::SparseMatrix<double> jacobian(const Eigen::VectorXd& x);

    /// Writes STUB.sol. The code is AMPL's `solve_result_num`.
    void write_solution(const std::string& message, const Eigen::VectorXd& x, int code);

private:
    struct Release {
        void operator()(ASL* library) const;
    };

    void read(const std::string& stub);
    void pair_rows(const std::string& stub);
    void find_pattern();

    std::unique_ptr<ASL, Release> library_;
    Eigen::VectorXd lower_, upper_, start_;
    Eigen::VectorXi partners_;  // the variable of each row
    Eigen::VectorXd right_sides_, rows_, derivatives_;
    Eigen::SparseMatrix<double> pattern_;
    std::vector<Eigen::Index> slots_;  // the place in `pattern_` of each of the library's derivatives
};

}  // namespace example
