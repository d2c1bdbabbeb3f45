#include <support/methods.hpp>

using namespace test;

TEST_CASE("comparison: the table has each method's own counts and the traces have every iterate") {
    const auto solver = [](const auto& method) {
        return solver_on_box(method, swirl, {3, -0.8, 0.8}, vec(0, 0, 0), {.tolerance = 1e-6});
    };
    kyfan::Comparison table;
    table.run("Tseng, \"1\"", solver(kyfan::Tseng{}));
    table.run("Popov", solver(kyfan::InertialPopov{}),
              kyfan::StoppingRule(kyfan::StoppingRule::Measure::move, 1e-2));
    const Solved alone = solver(kyfan::Tseng{}).run();
    const auto& row = table.rows().at(0);
    CHECK((row.evaluations == alone.evaluations && row.projections == alone.projections &&
           row.residual == alone.residual));
    CHECK(std::ssize(row.trace.rows()) == alone.iterations + 1);
    CHECK(table.rows().at(1).status == kyfan::Status::stopped);

    std::ostringstream csv;
    std::ostringstream traces;
    std::ostringstream text;
    table.write_csv(csv);
    table.write_traces(traces);
    text << table;
    CHECK(csv.str().find("\n\"Tseng, \"\"1\"\"\",converged," + std::to_string(alone.iterations) + ",") !=
          std::string::npos);
    CHECK(traces.str().find("\n\"Popov\",0,") != std::string::npos);
    CHECK(text.str().find("Popov       stopped") != std::string::npos);
}
