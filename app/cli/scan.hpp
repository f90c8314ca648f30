#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command scan_command();

}  // namespace app::cli
