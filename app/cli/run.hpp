#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command run_command();

}  // namespace app::cli
