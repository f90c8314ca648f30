#pragma once

#include <string_view>

namespace app::cli {

/// Writes a command's result to stdout. Throws std::system_error if it is lost, as on a full disk,
/// but not if the reader has left, as `head` does.
void print(std::string_view text);

}  // namespace app::cli
