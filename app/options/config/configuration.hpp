#pragma once

#include "app/options/arguments/arguments.hpp"

namespace app {

extern const Single<std::string> config_option;

/// The arguments, with what the file of --config adds: `--some-flag` is its key `some_flag`, and
/// SPEC is `specs`. A flag wins over its key; --set and --map win name by name. Files are found
/// from the configuration's folder. Throws UsageError.
Arguments with_configuration(const Arguments& arguments, const Options& options);

}  // namespace app
