#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command sim_command();

}  // namespace app::cli
