// Solves the variational inequality of F(x) = Mx + q on a box or a polyhedron, all read from files.

#include <affine_parts/solvers.hpp>
#include <iostream>
#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/io/matrix_file.hpp>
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
    std::string out;

    explicit Arguments(example::Program& program) {
        std::vector<std::string> methods{method};
        for (const auto& named : example::named_methods()) {
            methods.push_back(named.first);
        }
        program.argument("M", matrix, "The square matrix: Matrix Market, plain text or CSV");
        program.argument("q", offset, "The vector");
        program.option("--lower", lower, "Lower bounds on x: a number or a file");
        program.option("--upper", upper, "Upper bounds on x: a number or a file");
        program.option("--constraints", constraints, 3, "Three files A, l and u, for l <= Ax <= u");
        program.choice("--method", method, methods, "A published method, or the library's choice");
        program.output("--out", out, "Where to write x, which is the best point seen if the solve fails");
        program.table_options();
        program.solver_options();
    }
};

void require_size(const std::string& file, Index found, const std::string& what, Index expected) {
    if (found != expected) {
        throw std::invalid_argument(file + ": the size is " + std::to_string(found) + ", but must match " + what +
                                    ", which is " + std::to_string(expected));
    }
}

VectorXd read_vector(const std::string& file, const std::string& what, Index size,
                     const kyfan::ReadOptions& reading) {
    auto vector = kyfan::read_matrix<VectorXd>(file, reading);
    require_size(file, vector.size(), what, size);
    return vector;
}

VectorXd read_bound(const std::string& number_or_file, Index size, const kyfan::ReadOptions& reading) {
    char* end = nullptr;
    const double number = std::strtod(number_or_file.c_str(), &end);
    const bool is_number = !number_or_file.empty() && *end == '\0';
    return is_number ? VectorXd::Constant(size, number)
                     : read_vector(number_or_file, "the order of M", size, reading);
}

/// The rows of the three files, if given, above one row for each variable's bounds.
example::Polyhedron read_polyhedron(const std::vector<std::string>& files, const kyfan::Box<>& box,
                                    const kyfan::ReadOptions& reading) {
    const Index n = box.dimension();
    Eigen::SparseMatrix<double, Eigen::RowMajor> rows(0, n);
    VectorXd lower;
    VectorXd upper;
    if (!files.empty()) {
        rows = kyfan::read_matrix<SparseMatrix>(files[0], reading);
        require_size(files[0] + " (columns)", rows.cols(), "the order of M", n);
        lower = read_vector(files[1], "the number of rows of A", rows.rows(), reading);
        upper = read_vector(files[2], "the number of rows of A", rows.rows(), reading);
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
example::Result solve(const Matrix& matrix, const Arguments& arguments, example::Program& program) {
    const Index n = matrix.rows();
    require_size(arguments.matrix + " (columns)", matrix.cols(), "the number of rows", n);
    const VectorXd offset = read_vector(arguments.offset, "the order of M", n, program.reading());
    const kyfan::Box box(read_bound(arguments.lower, n, program.reading()),
                         read_bound(arguments.upper, n, program.reading()));
    if (arguments.method != "auto") {
        const auto field = [f = kyfan::affine(matrix, offset)](const VectorXd& x, VectorXd& out) {
            f.field(x, out);
        };
        // ‖M‖² is at most the product of the largest column sum and the largest row sum.
        const double lipschitz =
            std::sqrt((matrix.cwiseAbs() * VectorXd::Ones(n)).template lpNorm<Eigen::Infinity>() *
                      (matrix.cwiseAbs().transpose() * VectorXd::Ones(n)).template lpNorm<Eigen::Infinity>());
        return example::named_methods().at(arguments.method)(
            {field, read_polyhedron(arguments.constraints, box, program.reading()), box.lower(),
             lipschitz > 0 ? lipschitz : 1, program});
    }
    if (arguments.constraints.empty()) {
        return example::solve(matrix, offset, box, program);
    }
    return example::solve(matrix, offset, read_polyhedron(arguments.constraints, box, program.reading()), program);
}

bool run(const Arguments& arguments, example::Program& program) {
    const example::Result result =
        std::visit([&](const auto& matrix) { return solve(matrix, arguments, program); },
                   kyfan::read_matrix<kyfan::DenseOrSparse<>>(arguments.matrix, program.reading()));
    program.print(result);
    example::print_vector("x", result.x);
    if (!arguments.out.empty()) {
        kyfan::write_matrix(arguments.out, result.x);
    }
    return result.converged();
}

}  // namespace

int main(int argc, char** argv) {
    example::Program program(
        "Finds x in C with <Mx + q, y - x> >= 0 for all y in C. With --lower 0 that is an LCP.");
    Arguments arguments(program);
    return program.run(argc, argv, [&] { return run(arguments, program); });
}
