// An obstacle problem: a heavy membrane lies on a floor, and pressure from below lifts parts of it.

#include <kyfan/bifunctions/affine.hpp>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/solve/solve.hpp>
#include <support/gnuplot.hpp>
#include <support/membrane.hpp>
#include <support/program.hpp>

namespace {

/// The heights in colour, and white where the membrane touches the floor.
void draw_heights(const Eigen::VectorXd& heights, int side, const std::string& picture) {
    const int stride = 1 + side / 400;
    std::ostringstream data;
    for (int i = 0; i < side; i += stride) {
        for (int j = 0; j < side; j += stride) {
            data << heights[i * side + j] << ' ';
        }
        data << '\n';
    }
    example::draw(picture, "$u << END\n" + data.str() +
                               "END\nset title 'Height of the membrane; white where it touches the floor'\n"
                               "set size square\nunset xtics\nunset ytics\nset autoscale fix\n"
                               "set palette defined (0 'white', 1e-9 '#c6dbef', 1 '#08306b')\n"
                               "plot $u matrix with image notitle\n");
}

}  // namespace

int main(int argc, char** argv) {
    int side = 200;
    std::string picture = "obstacle.png";
    std::string out;
    example::Program program("Finds where a membrane touches the floor, and draws it.");
    program.option("--grid", side, 2, 20'000, "The nodes along a side");
    program.output("--picture", picture, "The PNG file to draw");
    program.output("--out", out, "Where to write the heights");
    program.solver_options();

    return program.run(argc, argv, [&] {
        const example::Membrane membrane{side};
        Eigen::SparseMatrix<double, Eigen::RowMajor> laplacian(membrane.size(), membrane.size());
        laplacian.reserve(Eigen::VectorXi::Constant(membrane.size(), 5));
        Eigen::VectorXd load(membrane.size());
        for (Eigen::Index node = 0; node < membrane.size(); ++node) {
            load[node] = membrane.load(node);
            membrane.stencil(node,
                             [&](Eigen::Index column, double value) { laplacian.insert(node, column) = value; });
        }

        const auto result = kyfan::solve(kyfan::affine(laplacian, load), kyfan::orthant(membrane.size()),
                                         program.options(), program.watch());

        program.print(result);
        std::cout << "greatest height: " << result.x.maxCoeff() << '\n'
                  << "on the floor: " << (result.x.array() == 0).count() << " of " << membrane.size() << " nodes\n";
        if (!out.empty()) {
            kyfan::write_matrix(out, result.x);
        }
        draw_heights(result.x, side, picture);
        return result.converged();
    });
}
