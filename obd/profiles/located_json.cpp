#include "obd/profiles/located_json.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace obd::profiles {
namespace {

/// Adds no line end, so the library's errors keep their lines.
std::string with_line_members(std::string_view text) {
  std::string marked;
  std::size_t line = 1;
  std::size_t depth = 0;
  bool in_string = false;
  bool escaped = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    marked += letter;
    line += letter == '\n' ? 1 : 0;
    in_string = in_string != (letter == '"' && !escaped);
    escaped = in_string && letter == '\\' && !escaped;
    if (in_string) {
      continue;
    }
    depth -= depth > 0 && (letter == '}' || letter == ']') ? 1 : 0;
    if ((letter == '{' || letter == '[') && ++depth > max_json_depth) {
      throw JsonFault(line, fmt::format("it nests deeper than {} levels", max_json_depth));
    }
    const std::size_t next =
        letter == '{' ? text.find_first_not_of(" \t\r\n", at + 1) : text.size();
    if (next < text.size() && text[next] != '}') {
      marked += fmt::format("\"{}\":{},", line_key, line);
    }
  }
  return marked;
}

}  // namespace

nlohmann::json parse_located(std::string_view text) {
  const std::string marked = with_line_members(text);
  try {
    return nlohmann::json::parse(marked);
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view before = std::string_view(marked).substr(0, error.byte - 1);
    const std::string_view message = error.what();
    const std::string_view cause = message.substr(message.find(": ") + 2);
    throw JsonFault(
        1 + static_cast<std::size_t>(std::ranges::count(before, '\n')),
        fmt::format("this is not JSON: {}", cause.substr(0, cause.find("; last read"))));
  } catch (const nlohmann::json::out_of_range&) {
    throw JsonFault(1, "a number in it is too large");
  }
}

std::size_t line_of(const nlohmann::json& value, std::size_t otherwise) {
  const auto line = value.find(line_key);
  return line != value.end() && line->is_number_unsigned() ? line->get<std::size_t>() : otherwise;
}

}  // namespace obd::profiles
