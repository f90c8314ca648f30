#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command check_command();

}  // namespace app::cli
