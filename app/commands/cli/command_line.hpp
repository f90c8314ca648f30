#pragma once

#include <span>

#include "app/commands/cli/command.hpp"

namespace app::cli {

/// Parses the command line and runs the command that it names, or prints help.
ExitStatus run_command_line(const std::vector<Command>& commands, std::span<char*> words);

}  // namespace app::cli
