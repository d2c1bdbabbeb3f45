#pragma once

#include <ampl/nl_file.hpp>
#include <kyfan/core/options.hpp>
#include <ostream>

namespace ampl {

/// What goes into the .sol file.
struct Answer {
    std::string summary;
    Eigen::VectorXd values;  ///< Of the file's variables.
    int code = 0;            ///< AMPL's `solve_result_num`. Any code below 200 is read as "solved".
};

/// Throws `std::invalid_argument` if the model is not square.
Answer solve_file(NlFile& file, const kyfan::Options& options, std::ostream& log);

}  // namespace ampl
