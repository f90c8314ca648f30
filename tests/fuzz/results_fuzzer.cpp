// The input is a file for `backtest --add`. It is refused, or else it can be shown, and what is
// printed of it reads back the same.

#include <stdexcept>

#include "app/commands/backtest/page.hpp"
#include "app/commands/backtest/results_json.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  app::backtest::Results results;
  try {
    results = app::backtest::parse_results(std::string(input));
  } catch (const std::invalid_argument&) {
    return;
  }
  require(to_html(results).find("<script") == std::string::npos);
  require(app::backtest::parse_results(to_json(results)).drives == results.drives);
}
