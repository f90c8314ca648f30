#pragma once

#include <string>
#include <string_view>

namespace app::cli {

/// Writes a command's result to stdout. Throws std::system_error if it is lost, as on a full disk,
/// but not if the reader has left, as `head` does.
void print(std::string_view text);
/// The same for data, whose control characters must stay as they are.
void print_verbatim(std::string_view text);

/// With a space for each control character but for line ends and tabs, so that the name of a file
/// or a rule cannot steer a terminal.
std::string without_controls(std::string_view text);

}  // namespace app::cli
