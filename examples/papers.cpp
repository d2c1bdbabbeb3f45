// Reruns the experiments of the papers, and writes a table, the traces and a figure for each.

#include <iostream>
#include <papers_parts/experiments.hpp>
#include <support/gnuplot.hpp>
#include <support/program.hpp>

namespace {

namespace fs = std::filesystem;

/// The true residual against the iteration, whatever the paper stopped on.
void draw_convergence(const papers::Experiment& experiment, const fs::path& picture) {
    std::ostringstream data;
    std::ostringstream plot;
    for (std::size_t k = 0; k < experiment.curves; ++k) {
        const auto& row = experiment.table.rows().at(k);
        data << "$curve" << k << " << END\n";
        for (const auto& point : row.trace.rows()) {
            data << point.iteration + 1 << ' ' << std::max(point.residual, 1e-12) << '\n';
        }
        data << "END\n";
        plot << (k == 0 ? "plot " : ", ") << "$curve" << k << " with lines linewidth 2 dashtype " << 1 + k % 3
             << " title " << example::gnuplot_string(row.name);
    }
    example::draw(picture,
                  data.str() + "set title " + example::gnuplot_string(experiment.name + ": " + experiment.title) +
                      "\nset logscale xy\nset format y '%.0e'\nset grid\nset key outside right top Left reverse\n"
                      "set xlabel 'k'\nset ylabel 'residual at iterate k'\n" +
                      plot.str() + "\n");
}

bool run(const fs::path& folder) {
    fs::create_directories(folder);
    bool converged = true;
    for (const auto& paper : {papers::oyewole, papers::zeghad, papers::ngamkhum, papers::banach}) {
        for (const papers::Experiment& experiment : paper()) {
            const std::string stem = folder / experiment.name;
            std::cout << experiment.name << ": " << experiment.title << '\n' << experiment.table << '\n';
            experiment.table.write_csv(stem + ".csv");
            experiment.table.write_traces(stem + "-traces.csv");
            draw_convergence(experiment, stem + ".png");
            converged = converged && experiment.reference_converged;
        }
    }
    std::cout << "The tables, traces and figures are in " << folder.string()
              << ". The papers' runs end on their own rules.\n"
              << (converged ? "status: converged (every plain solve)\n" : "status: a plain solve failed\n");
    return converged;
}

}  // namespace

int main(int argc, char** argv) {
    std::string folder = "papers-out";
    example::Program program("Reruns the twelve experiments of the papers that the methods come from.");
    program.option("--out", folder, "The folder for the results");
    return program.run(argc, argv, [&] { return run(folder); });
}
