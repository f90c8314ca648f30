#pragma once

#include <string>
#include <vector>

#include "core/lola/syntax/source.hpp"

namespace app {

/// Reads each file, or else the ready-made rule set of that name, as "engine-health". "default",
/// like an empty list, stands for the sets on a car's health. Throws TextError.
std::vector<lola::Source> read_specs(const std::vector<std::string>& paths_or_names);

/// Whether a word among drives and specs is a .lola file or a ready-made set.
bool names_a_spec(const std::string& word);

}  // namespace app
