#include "app/cli/text_table.hpp"

#include <algorithm>
#include <string_view>

namespace app::cli {
namespace {

std::size_t characters_in(std::string_view utf8) {
  const auto starts_a_character = [](char byte) {
    return (byte & 0xC0) != 0x80;
  };
  return static_cast<std::size_t>(std::ranges::count_if(utf8, starts_a_character));
}

}  // namespace

std::string text_table(const std::vector<std::vector<std::string>>& rows, Alignment alignment) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], characters_in(row[column]));
    }
  }

  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - characters_in(row[column]), ' ');
      const bool to_the_right = column > 0 && alignment == Alignment::right;
      text.append("  ").append(to_the_right ? padding + row[column] : row[column] + padding);
    }
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  }
  return text;
}

}  // namespace app::cli
