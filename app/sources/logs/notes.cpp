#include "app/sources/logs/notes.hpp"

#include <fmt/core.h>

#include "core/base/utf8.hpp"

namespace app::traces {
namespace {

constexpr int most_line_notes = 30;
constexpr std::size_t most_quoted_bytes = 200;
constexpr std::size_t most_listed = 60;

}  // namespace

void Notes::about_line(std::string_view text) {
  if (line_notes_ > most_line_notes) {
    return;
  }
  const bool enough = line_notes_++ == most_line_notes;
  note_(place_at_line(enough ? "further notes on single lines are left out" : text));
}

std::string Notes::place_in_file(std::string_view text) const {
  return fmt::format("{}: {}", lines_.source().name(), text);
}

std::string Notes::place_at_line(std::string_view text) const {
  return fmt::format("{}:{}: {}", lines_.source().name(), lines_.number(), text);
}

std::string quote(std::string_view text) {
  std::string quoted = "\"";
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (!base::utf8::is_continuation(character) && quoted.size() > most_quoted_bytes) {
      quoted += "...";
      break;
    }
    quoted += byte < ' ' || byte == 0x7F ? ' ' : character;
  }
  return quoted + '"';
}

std::string list(std::span<const std::string> items) {
  std::string text;
  for (const std::string& item : items.first(std::min(items.size(), most_listed))) {
    text += (text.empty() ? "" : ", ") + item;
  }
  if (items.size() > most_listed) {
    text += fmt::format(" and {} more", items.size() - most_listed);
  }
  return text;
}

}  // namespace app::traces
