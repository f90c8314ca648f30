#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "app/platform/text/line_reader.hpp"

namespace app::traces {

/// Four times the inputs of a very large spec. Torque, logging all it knows, has a few hundred.
constexpr std::size_t max_columns = 20'000;

/// How far a reader looks past the row that it is at.
constexpr std::size_t look_ahead_bytes = std::size_t{64} * 1024;

using Cells = std::span<const std::string_view>;

/// Splits rows into cells as RFC 4180 has it. Cells without quotes lose their outer blanks.
class CsvReader {
 public:
  explicit CsvReader(LineReader& lines) : lines_(lines) {}

  char separator = ',';

  /// Splits the row that starts with `line`, reading on where a quoted cell holds a line end.
  /// Returns false if the file ends in the row's only line, inside quotes. Throws LineFault.
  bool read_row(std::string_view line);

  /// Valid until the next row.
  Cells cells() const { return cells_; }

 private:
  bool read_quoted(std::string_view& rest);

  LineReader& lines_;
  /// The cells' text, one after another, and where each ends.
  std::string text_;
  std::vector<std::size_t> ends_;
  std::vector<std::string_view> cells_;
};

/// The next line that is not blank, which stays unread. Empty at the end.
std::string peek_row(LineReader& lines);

/// Whichever of comma, semicolon, tab and bar the line has most, outside quotes and brackets.
char guess_separator(std::string_view line);

}  // namespace app::traces
