#pragma once

#include <string>

#include "app/commands/backtest/results.hpp"

namespace app::backtest {

/// One page that needs no other file and no script.
std::string to_html(const Results& results);

}  // namespace app::backtest
