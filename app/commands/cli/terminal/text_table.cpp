#include "app/commands/cli/terminal/text_table.hpp"

#include <algorithm>

#include "core/base/utf8.hpp"

namespace app::cli {

std::string text_table(const std::vector<std::vector<std::string>>& rows, Alignment alignment) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], base::utf8::length(row[column]));
    }
  }

  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - base::utf8::length(row[column]), ' ');
      const bool to_the_right = column > 0 && alignment == Alignment::right;
      text.append("  ").append(to_the_right ? padding + row[column] : row[column] + padding);
    }
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  }
  return text;
}

}  // namespace app::cli
