#pragma once

#include <string_view>
#include <system_error>

namespace app {

/// Writes all of the text, waiting as long as that takes.
std::error_code write_all(int descriptor, std::string_view text);

}  // namespace app
