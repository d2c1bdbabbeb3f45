// Draws the file that --trace writes.

#include <kyfan/io/matrix_file.hpp>
#include <support/gnuplot.hpp>
#include <support/program.hpp>

int main(int argc, char** argv) {
    std::string file;
    std::string picture;
    example::Program program("Draws the residual of a trace against the iteration and against the time.");
    program.argument("TRACE", file, "The CSV file that --trace wrote");
    program.output("--out", picture, "The PNG file to draw; TRACE with the ending .png if not given");

    return program.run(argc, argv, [&] {
        const Eigen::MatrixXd trace = kyfan::read_matrix(file);
        if (trace.cols() != 6) {
            throw std::invalid_argument(file + ": a trace has 6 columns, but this file has " +
                                        std::to_string(trace.cols()));
        }
        if (picture.empty()) {
            picture = std::filesystem::path(file).replace_extension(".png").string();
        }
        std::ostringstream commands;
        commands << "$trace << END\n"
                 << trace << "\nEND\n"
                 << "set multiplot layout 1,2\nset logscale y\nset format y '%.0e'\nset grid\nunset key\n"
                    "set ylabel 'residual'\nset xrange [0:*]\n"
                    "shown(r) = r > 1e-17 ? r : 1e-17\n"
                    "set xlabel 'iteration'\nplot $trace using 1:(shown($6)) with linespoints pointtype 7 "
                    "pointsize 0.3 linewidth 2\n"
                    "set xlabel 'seconds'\nplot $trace using 4:(shown($6)) with linespoints pointtype 7 pointsize "
                    "0.3 linewidth 2\n"
                    "unset multiplot\n";
        if (!example::draw(picture, commands.str())) {
            throw std::runtime_error("install gnuplot to draw the trace");
        }
        std::cout << "The figure is " << picture << '\n';
        return true;
    });
}
