#pragma once

#include <string>
#include <string_view>

namespace app::fleet {

/// Writes `%`, control characters and the `reserved` bytes as %XX, so that the text reads back.
std::string percent_encode(std::string_view text, std::string_view reserved);

/// Leaves only ASCII letters, digits and `-._~` as they are, for a value in a URL's query.
std::string query_encode(std::string_view text);

}  // namespace app::fleet
