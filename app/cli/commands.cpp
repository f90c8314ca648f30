#include "app/cli/commands.hpp"

#include "app/cli/check.hpp"
#include "app/cli/compare.hpp"
#include "app/cli/replay.hpp"
#include "app/cli/run.hpp"
#include "app/cli/scan.hpp"
#include "app/cli/signals.hpp"
#include "app/cli/sim.hpp"
#include "app/cli/translate.hpp"

namespace app::cli {

std::vector<Command> all_commands() {
  return {run_command(),     replay_command(), check_command(), translate_command(),
          compare_command(), sim_command(),    scan_command(),  signals_command()};
}

}  // namespace app::cli
