#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

/// Every subcommand, in the order of the help.
std::vector<Command> all_commands();

}  // namespace app::cli
