#include "core/base/text.hpp"

#include <algorithm>
#include <array>

namespace base {

std::string_view trim(std::string_view text) {
  const auto is_visible_ascii = [](char character) {
    return character > ' ' && character <= '~';
  };
  if (text.empty() || (is_visible_ascii(text.front()) && is_visible_ascii(text.back()))) {
    return text;
  }
  using namespace std::string_view_literals;
  constexpr std::array blanks{" "sv,    "\t"sv,     "\n"sv,     "\0"sv,
                              "\x1A"sv, "\u00A0"sv, "\u202F"sv, "\uFEFF"sv};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      consume(text, blank);
      if (text.ends_with(blank)) {
        text.remove_suffix(blank.size());
      }
    }
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& character : result) {
    if (character >= 'A' && character <= 'Z') {
      character = static_cast<char>(character - 'A' + 'a');
    }
  }
  return result;
}

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
  // U+0080 to U+009F are controls too, and U+009B does what ESC [ does.
  for (std::size_t at = text.find('\xC2'); at != std::string::npos;
       at = text.find('\xC2', at + 1)) {
    if (const auto second = static_cast<unsigned char>(text[at + 1]);
        second >= 0x80 && second < 0xA0) {
      text.replace(at, 2, " ");
    }
  }
  return text;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) {
    return;
  }
  std::string result;
  std::string_view rest = text;
  for (auto at = rest.find(from); at != std::string_view::npos; at = rest.find(from)) {
    result.append(rest.substr(0, at)).append(to);
    rest.remove_prefix(at + from.size());
  }
  text = result.append(rest);
}

bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) {
    return false;
  }
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find_first_of(separators));
    if (!part.empty()) {
      parts.push_back(part);
    }
    text.remove_prefix(std::min(text.size(), part.size() + 1));
  }
  return parts;
}

std::vector<std::string> split_cells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  bool is_blank = true;
  while (!line.empty()) {
    const char letter = line.front();
    line.remove_prefix(1);
    if (letter == separator && !is_quoted) {
      cells.emplace_back();
      is_blank = true;
    } else if (letter == '"' && is_quoted && consume(line, "\"")) {
      cells.back() += letter;
    } else if (letter == '"' && (is_quoted || is_blank)) {
      is_quoted = !is_quoted;
    } else {
      cells.back() += letter;
      is_blank = is_blank && (letter == ' ' || letter == '\t');
    }
  }
  return cells;
}

bool is_among(std::string_view word, std::string_view list) {
  while (true) {
    const std::size_t bar = list.find('|');
    if (list.substr(0, bar) == word) {
      return true;
    }
    if (bar == std::string_view::npos) {
      return false;
    }
    list.remove_prefix(bar + 1);
  }
}

}  // namespace base
