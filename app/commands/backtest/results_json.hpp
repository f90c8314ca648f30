#pragma once

#include <string>

#include "app/commands/backtest/results.hpp"

namespace app::backtest {

/// One object and a line end. It has all but the excerpts.
std::string to_json(const Results& results);

/// Adds up the objects in the text, one after the other. Throws std::invalid_argument with the
/// cause.
Results parse_results(const std::string& text);

}  // namespace app::backtest
