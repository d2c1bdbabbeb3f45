#include <kyfan/io/progress_line.hpp>
#include <support/helpers.hpp>

using namespace test;

TEST_CASE("progress line: quiet at first and then the residual and its rate") {
    std::ostringstream terminal;
    {
        kyfan::ProgressLine line(terminal);
        const VectorXd x;
        const auto show = [&](int iteration, double residual, double seconds) {
            line(kyfan::Progress<VectorXd>{iteration, x, x, residual, 1, 0, 0, seconds, 0, 0, 0});
        };
        show(0, 1, 0);
        show(5, 0.5, 0.1);
        CHECK(terminal.str().empty());
        show(70, 1e-6, 2);
        show(71, 1e-7, 2.01);
    }
    CHECK(terminal.str() == "\riteration 70  residual 1.0e-06  3.00 digits/s  2.0 s\033[K\r\033[K");
}
