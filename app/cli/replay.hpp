#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command replay_command();

}  // namespace app::cli
