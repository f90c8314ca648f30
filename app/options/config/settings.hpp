#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace app {

/// One top-level key of a configuration file, spelled as the command line would have it.
struct Setting {
  enum class Shape { truth, scalar, list };

  std::string key;
  Shape shape{};
  /// A table becomes a list of KEY=VALUE.
  std::vector<std::string> values;
  /// "file:line:column"
  std::string place;
};

/// Parses TOML in UTF-8. Throws UsageError with the place and the cause.
std::vector<Setting> parse_settings(std::string_view text, const std::string& file_name);

}  // namespace app
