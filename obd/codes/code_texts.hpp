#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "obd/signals/trouble_code.hpp"

namespace obd {

/// Longer texts are cut. A title has under a hundred bytes.
inline constexpr std::size_t max_code_text_bytes = 500;

struct CodeTexts {
  std::map<TroubleCode, std::string> texts;
  /// Each names a line that is left out, or that may be misread.
  std::vector<std::string> remarks;
};

/// Reads a user's list. Each line has a code and then its text, unless a heading names columns.
CodeTexts read_code_texts(std::string_view list, std::string_view file_name);

}  // namespace obd
