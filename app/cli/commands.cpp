#include "app/cli/commands.hpp"

namespace app::cli {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  return commands;
}

}  // namespace app::cli
