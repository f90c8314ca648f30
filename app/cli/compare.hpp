#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command compare_command();

}  // namespace app::cli
