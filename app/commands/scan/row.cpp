#include "app/commands/scan/row.hpp"

#include <fmt/core.h>

namespace app::scan {

std::string row(std::string_view label, const Names& words) {
  constexpr std::size_t label_width = 17;
  constexpr std::size_t page_width = 100;
  std::string text;
  std::string line = fmt::format("{:<{}}", label, label_width - 1);
  for (const std::string& word : words.empty() ? Names{"none"} : words) {
    if (line.size() > label_width && line.size() + word.size() >= page_width) {
      text += line + '\n';
      line.assign(label_width - 1, ' ');
    }
    line += ' ' + word;
  }
  return text + line + '\n';
}

}  // namespace app::scan
