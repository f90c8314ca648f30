#pragma once

#include <string>

#include "app/commands/compare/comparison.hpp"

namespace app::compare {

/// One HTML page that needs no script and no other file.
std::string to_html(const Comparison& comparison);

}  // namespace app::compare
