#pragma once

#include <string>

#include "app/commands/backtest/results.hpp"
#include "app/commands/html/html.hpp"

/// The results in words, for the terminal and the page alike.
namespace app::backtest {

using html::Table;

/// As "12 drives, 8.3 hours".
std::string headline(const Results& results);
std::string duration_text(Duration duration);

Table rule_table(const Results& results);
/// These two have only their headings if there is nothing to show.
Table worst_drive_table(const Results& results);
/// For the rules whose results depend on the swept value.
Table sweep_table(const Results& results);

}  // namespace app::backtest
