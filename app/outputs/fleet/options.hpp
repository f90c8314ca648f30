#pragma once

#include "app/options/arguments/arguments.hpp"
#include "app/outputs/fleet/settings.hpp"

namespace app::fleet {

/// The flags for the spools and the servers.
Options options();

/// Throws UsageError. It creates nothing.
Settings read_settings(const Arguments& arguments);

}  // namespace app::fleet
