#pragma once

#include <string_view>

#include <nlohmann/json.hpp>

/// JSON whose objects know their line, which the library does not keep.
namespace obd::profiles {

/// A signal set nests seven deep.
inline constexpr std::size_t max_json_depth = 32;

/// The key under which each object that is not empty holds its line.
inline constexpr std::string_view line_key = "@line";

struct JsonFault : std::runtime_error {
  JsonFault(std::size_t at_line, const std::string& cause)
      : std::runtime_error(cause), line(at_line) {}

  std::size_t line;
};

/// Throws JsonFault.
nlohmann::json parse_located(std::string_view text);

/// `otherwise` for anything but an object with members.
std::size_t line_of(const nlohmann::json& value, std::size_t otherwise);

}  // namespace obd::profiles
