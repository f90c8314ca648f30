#include "app/sources/logs/table/csv_reader.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "app/sources/logs/notes.hpp"
#include "core/base/text.hpp"

namespace app::traces {

bool CsvReader::read_row(std::string_view line) {
  text_.clear();
  ends_.clear();
  cells_.clear();
  while (true) {
    if (base::trim(line.substr(0, line.find(separator))).starts_with('"')) {
      line.remove_prefix(line.find('"') + 1);
      if (!read_quoted(line)) {
        return false;
      }
    }
    const std::size_t end = line.find(separator);
    text_ += base::trim(line.substr(0, end));
    ends_.push_back(text_.size());
    if (end == std::string_view::npos) {
      break;
    }
    if (ends_.size() == max_columns) {
      throw LineFault(fmt::format("the row has more than the limit of {} cells", max_columns));
    }
    line.remove_prefix(end + 1);
  }
  std::size_t begin = 0;
  for (const std::size_t end : ends_) {
    cells_.emplace_back(text_.data() + begin, end - begin);
    begin = end;
  }
  return true;
}

bool CsvReader::read_quoted(std::string_view& rest) {
  const std::uint64_t first_line = lines_.number();
  const auto unclosed = [first_line] {
    return LineFault(fmt::format("the quote that opens in line {} is not closed", first_line));
  };
  while (true) {
    const std::size_t mark = rest.find('"');
    text_ += rest.substr(0, mark);
    if (mark != std::string_view::npos) {
      rest.remove_prefix(mark + 1);
      if (!base::consume(rest, "\"")) {
        break;
      }
      text_ += '"';
    } else if (text_.size() <= max_line_bytes && lines_.next(rest)) {
      text_ += '\n';
    } else if (lines_.number() == first_line && lines_.unterminated()) {
      return false;
    } else {
      throw unclosed();
    }
  }
  // Otherwise a stray quote would swallow the rows up to the next one.
  if (lines_.number() != first_line && !base::trim(rest.substr(0, rest.find(separator))).empty()) {
    throw unclosed();
  }
  return true;
}

std::string peek_row(LineReader& lines) {
  lines.mark();
  std::string row;
  std::string_view line;
  while (row.empty() && lines.bytes_since_mark() < look_ahead_bytes && lines.next(line)) {
    row = base::trim(line).empty() ? "" : line;
  }
  lines.rewind();
  return row;
}

char guess_separator(std::string_view line) {
  constexpr std::string_view separators = ",;\t|";
  std::array<std::size_t, separators.size()> counts{};
  bool quoted = false;
  bool bracketed = false;
  for (const char character : line) {
    quoted = quoted != (character == '"');
    if (character == '(' || character == '[') {
      bracketed = true;
    } else if (character == ')' || character == ']' || character == '"') {
      bracketed = false;
    }
    const std::size_t which = separators.find(character);
    if (which != std::string_view::npos && !quoted && !bracketed) {
      ++counts[which];
    }
  }
  return separators[static_cast<std::size_t>(std::ranges::max_element(counts) - counts.begin())];
}

}  // namespace app::traces
