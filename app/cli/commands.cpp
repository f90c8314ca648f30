#include "app/cli/commands.hpp"

#if __has_include("app/cli/link_options.cpp")
#include "app/cli/run.hpp"
#endif
#if __has_include("app/cli/replay.hpp")
#include "app/cli/replay.hpp"
#endif
#if __has_include("app/cli/check.hpp")
#include "app/cli/check.hpp"
#endif
#if __has_include("app/cli/translate.hpp")
#include "app/cli/translate.hpp"
#endif
#if __has_include("app/cli/link_options.cpp")
#include "app/cli/compare.hpp"
#endif
#if __has_include("app/cli/sim.hpp")
#include "app/cli/sim.hpp"
#endif
#if __has_include("app/cli/scan.hpp")
#include "app/cli/scan.hpp"
#endif
#if __has_include("app/cli/signals.hpp")
#include "app/cli/signals.hpp"
#endif

namespace app::cli {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
#if __has_include("app/cli/link_options.cpp")
  commands.push_back(run_command());
#endif
#if __has_include("app/cli/replay.hpp")
  commands.push_back(replay_command());
#endif
#if __has_include("app/cli/check.hpp")
  commands.push_back(check_command());
#endif
#if __has_include("app/cli/translate.hpp")
  commands.push_back(translate_command());
#endif
#if __has_include("app/cli/link_options.cpp")
  commands.push_back(compare_command());
#endif
#if __has_include("app/cli/sim.hpp")
  commands.push_back(sim_command());
#endif
#if __has_include("app/cli/scan.hpp")
  commands.push_back(scan_command());
#endif
#if __has_include("app/cli/signals.hpp")
  commands.push_back(signals_command());
#endif
  return commands;
}

}  // namespace app::cli
