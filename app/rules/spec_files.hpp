#pragma once

#include <string>
#include <vector>

#include "core/lola/syntax/source.hpp"

namespace app {

/// The names of the rule sets that come with obdmon, as "engine-health".
std::vector<std::string> ready_made_specs();

/// Reads the file, or else the ready-made rule set of that name. Throws TextError.
lola::Source read_spec(const std::string& path_or_name);

}  // namespace app
