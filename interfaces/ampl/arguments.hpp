#pragma once

#include <kyfan/core/options.hpp>
#include <set>
#include <string>
#include <vector>

namespace ampl {

/// The protocol's options are words with an equals sign, so this program does not share the others' command line.
struct Arguments {
    std::string stub;
    bool called_by_system = false;
    bool prints_log = true;
    kyfan::Options options;
    std::set<std::string> unknown;  ///< Names of options, which are passed over.
    std::string fault;  ///< The first bad value, which a modelling system must hear of in the .sol file.

    /// The words of the command line overrule those of the environment variable.
    Arguments(const std::vector<std::string>& words, const std::string& environment);

    /// One line for each option.
    static std::string described_options();
};

}  // namespace ampl
