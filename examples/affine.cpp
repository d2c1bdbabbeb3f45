// Solves the variational inequality of F(x) = Mx + q on a box or a polyhedron, all read from files.

#include <affine_parts/solvers.hpp>
#include <iostream>
#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/io/matrix_market.hpp>
#include <optional>
#include <support/program.hpp>

namespace {

using Eigen::Index;
using Eigen::VectorXd;
using example::SparseMatrix;

struct Arguments {
    std::string matrix;
    std::string offset;
    std::string lower = "-inf";
    std::string upper = "inf";
    std::vector<std::string> constraints;
    std::string method = "auto";
    std::optional<double> tolerance;
    std::optional<double> time_limit;
    std::int64_t max_iterations = kyfan::Options{}.max_iterations;
    std::string out;

    void declare(CLI::App& app) {
        std::vector<std::string> methods{method};
        for (const auto& named : example::named_methods()) {
            methods.push_back(named.first);
        }
        app.add_option("M", matrix, "The square matrix, in Matrix Market format")->required();
        app.add_option("q", offset, "The vector")->required();
        app.add_option("--lower", lower, "Lower bounds on x: a number or a file")->capture_default_str();
        app.add_option("--upper", upper, "Upper bounds on x: a number or a file")->capture_default_str();
        app.add_option("--constraints", constraints, "Three files A, l and u, for l <= Ax <= u")->expected(3);
        app.add_option("--method", method, "A published method, or the library's choice")
            ->transform(CLI::IsMember(methods, CLI::ignore_case))
            ->capture_default_str();
        app.add_option("--tolerance", tolerance, "A bound on the residual; without one, x is found to about 1e-8");
        app.add_option("--time-limit", time_limit, "In seconds");
        app.add_option("--max-iterations", max_iterations)->capture_default_str();
        app.add_option("--out", out, "Where to write x, which is the best point seen if the solve fails");
    }

    [[nodiscard]] kyfan::Options options() const {
        kyfan::Options chosen{.tolerance = tolerance, .max_iterations = max_iterations};
        chosen.time_limit = std::chrono::duration<double>(time_limit.value_or(chosen.time_limit.count()));
        return chosen;
    }
};

void require_size(const std::string& file, Index found, const std::string& what, Index expected) {
    if (found != expected) {
        throw std::invalid_argument(file + ": the size is " + std::to_string(found) + ", but must match " + what +
                                    ", which is " + std::to_string(expected));
    }
}

VectorXd read_vector(const std::string& file, const std::string& what, Index size) {
    auto vector = kyfan::read_matrix<VectorXd>(file);
    require_size(file, vector.size(), what, size);
    return vector;
}

VectorXd read_bound(const std::string& number_or_file, Index size) {
    char* end = nullptr;
    const double number = std::strtod(number_or_file.c_str(), &end);
    const bool is_number = !number_or_file.empty() && *end == '\0';
    return is_number ? VectorXd::Constant(size, number) : read_vector(number_or_file, "the order of M", size);
}

/// The rows of the three files, if given, above one row for each variable's bounds.
example::Polyhedron read_polyhedron(const std::vector<std::string>& files, const kyfan::Box<>& box) {
    const Index n = box.dimension();
    Eigen::SparseMatrix<double, Eigen::RowMajor> rows(0, n);
    VectorXd lower;
    VectorXd upper;
    if (!files.empty()) {
        rows = kyfan::read_matrix<SparseMatrix>(files[0]);
        require_size(files[0] + " (columns)", rows.cols(), "the order of M", n);
        lower = read_vector(files[1], "the number of rows of A", rows.rows());
        upper = read_vector(files[2], "the number of rows of A", rows.rows());
    }
    const Index m = rows.rows();
    rows.conservativeResize(m + n, n);
    rows.reserve(Eigen::VectorXi::Ones(m + n));
    for (Index i = 0; i < n; ++i) {
        rows.insert(m + i, i) = 1;
    }
    lower.conservativeResize(m + n);
    upper.conservativeResize(m + n);
    lower.tail(n) = box.lower();
    upper.tail(n) = box.upper();
    return {rows, lower, upper};
}

template <class Matrix>
example::Result solve(const Matrix& matrix, const Arguments& arguments) {
    const Index n = matrix.rows();
    require_size(arguments.matrix + " (columns)", matrix.cols(), "the number of rows", n);
    const VectorXd offset = read_vector(arguments.offset, "the order of M", n);
    const kyfan::Box box(read_bound(arguments.lower, n), read_bound(arguments.upper, n));
    if (arguments.method != "auto") {
        const auto field = [f = kyfan::affine(matrix, offset)](const VectorXd& x, VectorXd& out) {
            f.field(x, out);
        };
        // ‖M‖² is at most the product of the largest column sum and the largest row sum.
        const double lipschitz =
            std::sqrt((matrix.cwiseAbs() * VectorXd::Ones(n)).template lpNorm<Eigen::Infinity>() *
                      (matrix.cwiseAbs().transpose() * VectorXd::Ones(n)).template lpNorm<Eigen::Infinity>());
        return example::named_methods().at(arguments.method)({field, read_polyhedron(arguments.constraints, box),
                                                              box.lower(), lipschitz > 0 ? lipschitz : 1,
                                                              arguments.options()});
    }
    if (arguments.constraints.empty()) {
        return example::solve(matrix, offset, box, arguments.options());
    }
    return example::solve(matrix, offset, read_polyhedron(arguments.constraints, box), arguments.options());
}

bool run(const Arguments& arguments) {
    const example::Result result = std::visit([&](const auto& matrix) { return solve(matrix, arguments); },
                                              kyfan::read_matrix<kyfan::DenseOrSparse<>>(arguments.matrix));
    std::cout << result;
    constexpr Index most_shown = 10;
    const Eigen::IOFormat in_a_row(10, Eigen::DontAlignCols, " ", " ");
    std::cout << "x: " << result.x.head(std::min(most_shown, result.x.size())).format(in_a_row)
              << (result.x.size() > most_shown ? " ..." : "") << std::endl;
    if (!arguments.out.empty()) {
        kyfan::write_matrix(arguments.out, result.x);
    }
    return result.converged();
}

}  // namespace

int main(int argc, char** argv) {
    Arguments arguments;
    return example::run_program(
        argc, argv, "Finds x in C with <Mx + q, y - x> >= 0 for all y in C. With --lower 0 that is an LCP.",
        [&](CLI::App& app) { arguments.declare(app); }, [&] { return run(arguments); });
}
