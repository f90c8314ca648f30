#include "obd/codes/code_texts.hpp"

#include <algorithm>
#include <optional>
#include <ranges>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "core/base/utf8.hpp"

namespace obd {
namespace {

constexpr std::string_view column_separators = ",;\t|";
/// What may stand between a code and its text.
constexpr std::string_view gap_marks = "\" \t,;:=|-";

struct Entry {
  std::optional<TroubleCode> code;
  std::string text;
};

/// What a heading says of the lines below it.
struct Columns {
  char separator = ',';
  std::size_t count = 0;
  /// Without it, the text stands beside the code.
  std::optional<std::size_t> text;
};

/// `stems` has a bar between them.
bool mentions(std::string_view text, std::string_view stems) {
  const std::string lower = base::lower(text);
  return std::ranges::any_of(base::split(stems, "|"),
                             [&](std::string_view stem) { return base::contains(lower, stem); });
}

bool is_title_of_text(const std::string& title) {
  return mentions(title, "text|descr|meaning|definition|beschreibung");
}

/// Nothing unless the line has several titles, and speaks of codes. A first cell with a digit may
/// be a misspelt code.
std::optional<Columns> columns_of_heading(std::string_view line) {
  const char separator = std::ranges::max(
      column_separators, {}, [&](char mark) { return std::ranges::count(line, mark); });
  const std::vector<std::string> titles = base::split_cells(line, separator);
  if (titles.size() < 2 || !mentions(line, "cod|dtc") ||
      std::ranges::any_of(titles.front(), base::is_digit)) {
    return std::nullopt;
  }
  Columns columns{separator, titles.size()};
  if (const auto text = std::ranges::find_if(titles, is_title_of_text); text != titles.end()) {
    columns.text = static_cast<std::size_t>(text - titles.begin());
  }
  return columns;
}

Entry entry_in_columns(std::string_view line, const Columns& columns) {
  std::vector<std::string> cells = base::split_cells(line, columns.separator);
  // A text in the last column needs no quotes around its commas.
  for (std::size_t extra = columns.count; extra < cells.size(); ++extra) {
    if (!base::trim(cells[extra]).empty()) {
      cells[columns.count - 1] += columns.separator + cells[extra];
    }
  }
  cells.resize(columns.count);
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const auto code = parse_trouble_code(base::trim(cells[column]));
    if (code && column != columns.text) {
      const std::size_t beside = column + 1 < cells.size() ? column + 1 : column - 1;
      return {code, cells[columns.text.value_or(beside)]};
    }
  }
  return {};
}

/// The text is the rest of the line, or what stands in quotes after the code.
Entry entry_of_line(std::string_view line) {
  line = base::trim(line);
  const bool is_code_quoted = base::consume(line, "\"");
  const std::string_view word = line.substr(0, line.find_first_of(gap_marks));
  line.remove_prefix(word.size());
  if (is_code_quoted) {
    base::consume(line, "\"");
  }
  const std::size_t start = std::min(line.find_first_not_of(gap_marks.substr(1)), line.size());
  const std::size_t separator = line.substr(0, start).find_first_of(column_separators);
  std::string_view text = line.substr(start);
  if (text.starts_with('"')) {
    const char mark = separator == std::string_view::npos ? '\t' : line[separator];
    return {parse_trouble_code(word), base::split_cells(text, mark).front()};
  }
  text = text.substr(0, text.find_last_not_of(" \t,;|") + 1);
  return {parse_trouble_code(word), std::string(text)};
}

/// Prose has a space after its commas, and a spreadsheet has none.
bool seems_to_go_on_in_columns(std::string_view line) {
  const std::size_t first = line.find_first_of(column_separators);
  if (first == std::string_view::npos) {
    return false;
  }
  const std::vector<std::string> cells = base::split_cells(line, line[first]);
  return cells.size() > 2 && !cells[2].empty() && !cells[2].starts_with(' ');
}

std::string bounded(std::string_view text) {
  text = base::trim(text).substr(0, max_code_text_bytes);
  return base::on_one_line(std::string(base::trim(text.substr(0, base::utf8::valid_prefix(text)))));
}

class ListReader {
 public:
  explicit ListReader(std::string_view file_name) : file_name_(file_name) {}

  CodeTexts read(std::string_view list) && {
    for (const auto piece : std::views::split(list, '\n')) {
      ++number_;
      const std::string_view line(piece.begin(), piece.end());
      const bool is_blank = line.find_first_not_of(" \r\t,;|\"") == std::string_view::npos;
      if (!is_blank && !base::trim(line).starts_with('#')) {
        read_line(line);
      }
    }
    return std::move(result_);
  }

 private:
  void read_line(std::string_view line) {
    Entry entry = columns_ ? entry_in_columns(line, *columns_) : Entry{};
    const bool is_in_columns = entry.code.has_value();
    if (!is_in_columns) {
      entry = entry_of_line(line);
    }
    if (!entry.code) {
      read_other_line(line);
      return;
    }
    std::string text = bounded(entry.text);
    if (text.empty()) {
      remark("the code has no text, so the line is left out");
      return;
    }
    const bool may_hold_columns = !is_in_columns && !base::contains(line, '"');
    if (may_hold_columns && !has_asked_for_heading_ && seems_to_go_on_in_columns(line)) {
      has_asked_for_heading_ = true;
      remark(
          "all after the code is taken as its text; if there are more columns, name them in a "
          "first line such as `code,text,notes`");
    }
    result_.texts[*entry.code] = std::move(text);
  }

  void read_other_line(std::string_view line) {
    const std::optional<Columns> columns = columns_of_heading(line);
    if (columns && result_.texts.empty()) {
      columns_ = columns;
    } else {
      remark("it does not start with a code such as P0301, so the line is left out");
    }
  }

  void remark(std::string_view text) {
    result_.remarks.push_back(fmt::format("{}:{}: {}", file_name_, number_, text));
  }

  std::string_view file_name_;
  std::size_t number_ = 0;
  std::optional<Columns> columns_;
  bool has_asked_for_heading_ = false;
  CodeTexts result_;
};

}  // namespace

CodeTexts read_code_texts(std::string_view list, std::string_view file_name) {
  return ListReader(file_name).read(list);
}

}  // namespace obd
