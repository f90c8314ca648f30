#include "app/platform/text/text_file.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "app/platform/text/text_source.hpp"

namespace app {

std::string read_text_file(const std::string& path, std::size_t max_bytes) {
  TextSource source(path);
  std::string text;
  while (source.append_to(text)) {
    if (text.size() > max_bytes) {
      throw TextError(fmt::format("{}: larger than the limit of {} bytes", path, max_bytes));
    }
  }
  // The decoder leaves a carriage return only before a line feed.
  std::erase(text, '\r');
  // DOS editors end a file with Ctrl-Z.
  if (text.ends_with('\x1A')) {
    text.pop_back();
  }
  if (const auto zero = std::ranges::find(text, '\0'); zero != text.end()) {
    const auto line = std::count(text.begin(), zero, '\n') + 1;
    throw TextError(fmt::format("{}:{}: a zero byte; this is not a text file", path, line));
  }
  if (source.guessed_code_page()) {
    const auto is_foreign = [](unsigned char byte) {
      return byte >= 0x80;
    };
    spdlog::warn("{}:{}: {}", path,
                 1 + std::count(text.begin(), std::ranges::find_if(text, is_foreign), '\n'),
                 guessed_code_page_note);
  }
  return text;
}

}  // namespace app
