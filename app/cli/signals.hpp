#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command signals_command();

}  // namespace app::cli
