#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace app::scan {

using Names = std::vector<std::string>;

/// The words wrapped beside their label, or "none", with a line end.
std::string row(std::string_view label, const Names& words);

}  // namespace app::scan
