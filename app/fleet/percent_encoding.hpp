#pragma once

#include <string>
#include <string_view>

namespace app::fleet {

/// Writes `%`, control characters and the `reserved` bytes as %XX, so that the text reads back.
std::string percent_encode(std::string_view text, std::string_view reserved);

}  // namespace app::fleet
