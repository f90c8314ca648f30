#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "obd/signals/trouble_code.hpp"

namespace obd {

/// Longer texts are cut. A title has under a hundred bytes.
inline constexpr std::size_t max_code_text_bytes = 500;

/// Says what trouble codes mean.
class CodeBook {
 public:
  /// Adds a user's list, which has a code and its text on each line and goes before what was there.
  /// Returns a remark for each line that it cannot use. Throws DefinitionError if it can use none.
  std::vector<std::string> add(std::string_view list, std::string_view file_name);

  /// The user's text, or else our own, or else the system that the code belongs to.
  std::string explain(std::string_view code) const;

 private:
  std::map<TroubleCode, std::string> texts_;
};

}  // namespace obd
