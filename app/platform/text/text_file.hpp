#pragma once

#include <cstddef>
#include <string>

#include "app/platform/text/text_error.hpp"

namespace app {

/// Reads a whole file as UTF-8 with "\n" line ends, whatever encoding and line ends an editor gave
/// it. Throws TextError if it is unreadable, is not text, or decodes to more than `max_bytes`.
std::string read_text_file(const std::string& path, std::size_t max_bytes);

}  // namespace app
