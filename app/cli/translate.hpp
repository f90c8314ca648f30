#pragma once

#include "app/cli/command.hpp"

namespace app::cli {

Command translate_command();

}  // namespace app::cli
