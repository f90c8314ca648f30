#pragma once

#include <string>
#include <vector>

#include "app/commands/compare/comparison.hpp"

/// A comparison's figures as text, for the terminal, the report and other programs.
namespace app::compare {

/// Rows of cells, the headings first.
using Table = std::vector<std::vector<std::string>>;

/// As "8 drives, 312.0 min, at 8 requests/s of one PID".
std::string headline(const Comparison& comparison);
/// What the figures mean, and what flatters them.
std::string fine_print();

/// A row for each policy.
Table delay_table(const Comparison& comparison);
/// The mean delay, with a row for each rule and a column for each policy.
Table rule_table(const Comparison& comparison);
/// The requests, with a row for each signal and a column for each policy.
Table request_table(const Comparison& comparison);
/// Each total's error against the truth.
Table total_table(const Comparison& comparison);

/// One object on one line.
std::string to_json(const Comparison& comparison);

}  // namespace app::compare
