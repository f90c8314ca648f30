#pragma once

#include "app/commands/cli/command.hpp"

namespace app::cli {

Command run_command();
Command replay_command();
Command backtest_command();
Command convert_command();
Command check_command();
Command test_command();
Command translate_command();
Command compare_command();
Command sim_command();
Command adapters_command();
Command scan_command();
Command signals_command();

/// In the order of the help.
inline std::vector<Command> all_commands() {
  return {run_command(),   replay_command(),   backtest_command(),  convert_command(),
          check_command(), test_command(),     translate_command(), compare_command(),
          sim_command(),   adapters_command(), scan_command(),      signals_command()};
}

}  // namespace app::cli
