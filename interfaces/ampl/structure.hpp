#pragma once

#include <ampl/matching.hpp>
#include <ampl/nl_file.hpp>

namespace ampl {

/// What each row and variable of a file is for.
struct Structure {
    /// A free variable that only hands the body of an equation on to a pair, as Pyomo and JuMP write them.
    struct Relay {
        Eigen::Index variable, pair, equation;
    };
    /// A variable that an equation pins to one value.
    struct Pin {
        Eigen::Index variable, equation;
        double value;
    };

    /// Throws `std::invalid_argument` if the model is not square.
    explicit Structure(NlFile& file);

    std::vector<Relay> relays;
    std::vector<Pin> pins;
    /// For each row. An inequality, a relay's equation and a pin's have no variable.
    std::vector<Match> matches;
    std::vector<Eigen::Index> inequalities;  ///< Those that are in no pair.
    /// Takes the rows to the same with each relay substituted out, if the equations' right sides are taken off.
    NlFile::Rows substitution;
};

/// "a, b and c", cut short after five.
std::string listed(const std::vector<std::string>& names);

}  // namespace ampl
