#include "app/sources/logs/table/table.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "app/samples/recording_columns.hpp"
#include "app/sources/logs/table/news_columns.hpp"
#include "app/sources/logs/table/titles.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Starts the line below the header in which the first releases kept a run's Memory.
constexpr std::string_view restored_prefix = "# restored ";

std::string joined(Cells cells) {
  std::string text;
  for (const std::string_view cell : cells) {
    text.append(base::trim(cell)).append("\n");
  }
  return std::string(base::trim(text));
}

/// A lone "#" is a cell without a value, and "#N/A" or "#REF!" is a spreadsheet's error.
bool opens_comment(std::string_view first_cell) {
  const bool is_error =
      !first_cell.starts_with("# ") &&
      (first_cell.ends_with('!') || base::is_among(first_cell, "#|#N/A|#NV|#NAME?"));
  return (first_cell.starts_with('#') && !is_error) || first_cell.starts_with("```") ||
         is_section_title(first_cell);
}

/// A comment, unless it gives the units, as "# s, mph" does.
bool is_remark(Cells cells, std::size_t time_column) {
  const std::string_view first = base::trim(cells.front());
  if (!first.starts_with('#') || !opens_comment(first)) {
    return false;
  }
  std::string_view time = time_column < cells.size() ? base::trim(cells[time_column]) : "";
  base::consume(time, "#");
  const std::vector<std::string_view> words = base::split(time, " ()[]");
  return words.size() != 1 || !is_time_unit(words.front());
}

bool has_nanoseconds(std::string_view time) {
  constexpr std::size_t decimals = recording::time_decimals;
  return time.size() > decimals && time[time.size() - decimals - 1] == '.';
}

/// Of a title, only so much is kept.
TextRow shortened(Cells cells) {
  constexpr std::size_t most_cells = 1000;
  constexpr std::size_t most_bytes = 100;
  TextRow row;
  for (const std::string_view cell : cells.first(std::min(cells.size(), most_cells))) {
    row.emplace_back(cell.substr(0, most_bytes));
  }
  return row;
}

}  // namespace

Table::Table(Trace& trace)
    : trace_(trace),
      csv_(trace.lines),
      header_(find_header()),
      numbers_(csv_.separator, trace.decimal_mark),
      times_(header_.time_format, trace.clock, trace.notes),
      cell_reader_(numbers_, trace.notes) {
  // A pipe of plain CSV is read as it arrives.
  if (csv_.separator != ',' || trace_.lines.source().progress()) {
    look_ahead();
  }
  if (tool_->starts_time_again) {
    seams_.emplace(trace, header_.time_column, csv_.separator);
  }
}

TableHeader Table::find_header() {
  LineReader& lines = trace_.lines;
  std::optional<TableHeader> header;
  std::vector<TextRow> titles;
  const std::uint64_t first_line = lines.number() + 1;
  std::string_view line;
  const std::uint64_t last_line = lines.number() + max_lines_to_header;
  while (!header && lines.number() < last_line && lines.next(line)) {
    if (base::trim(line).find('\0') != std::string_view::npos) {
      throw LineFault("a zero byte; this is not a text file. Have the app export its log as CSV");
    }
    csv_.separator = guess_separator(line);
    csv_.read_row(line);
    header = read_header(cells(), trace_.columns);
    if (!header) {
      titles_.insert(joined(cells()));
      titles.push_back(shortened(cells()));
    }
  }
  if (!header) {
    throw TextError(trace_.notes.place_in_file(explain_no_header(titles, first_line)));
  }
  tool_ = &identify_tool(titles, *header);
  header->time_format.zero = start_time_in(titles, *tool_);
  for (const Mapping& mapping : trace_.columns.mappings()) {
    if (mapping.is_time() && !mapping.names(header->labels[header->time_column].text)) {
      throw LineFault(fmt::format("--map {} names no column here", quote(mapping.text)));
    }
  }
  look_for_restored();
  complete(*header, titles.empty() ? TextRow() : titles.back());
  return *header;
}

void Table::look_for_restored() {
  LineReader& lines = trace_.lines;
  lines.mark();
  std::string_view line;
  const bool is_there = lines.next(line) && line.starts_with(restored_prefix) &&
                        line.substr(restored_prefix.size()).starts_with('{') &&
                        !lines.unterminated();
  lines.rewind();
  if (is_there && lines.next(line)) {
    trace_.restored = read_memory(line.substr(restored_prefix.size()));
  }
}

void Table::complete(TableHeader& header, const TextRow& above) {
  std::vector<std::string_view> headings;
  std::ranges::transform(header.labels, std::back_inserter(headings), &Label::text);
  heading_row_ = joined(headings);

  LineReader& lines = trace_.lines;
  lines.mark();
  std::vector<TextRow> below;
  std::string_view line;
  const std::uint64_t last_line = lines.number() + max_rows_below_header;
  while (lines.number() < last_line && lines.next(line) && csv_.read_row(line) &&
         (cells().size() <= header.time_column ||
          !could_be_time(base::trim(cells()[header.time_column])))) {
    if (!joined(cells()).empty() && !is_remark(cells(), header.time_column)) {
      below.emplace_back(cells().begin(), cells().end());
    }
  }
  lines.rewind();
  for (const TextRow& row : std::span(below).first(read_header_rows(above, below, header))) {
    if (titles_.size() < 2 * max_lines_to_header) {
      titles_.insert(joined(std::vector<std::string_view>(row.begin(), row.end())));
    }
  }
  if (header.time_format.unit.empty()) {
    header.time_format.unit = tool_->time_unit;
  }
  for (Label& label : header.labels) {
    if (tool_->plain_speed_is_gps && !base::contains(label.text, " *") &&
        ways_to_read(label.text).front().key == "speed") {
      label.text += " *gps";
    }
  }
}

void Table::look_ahead() {
  LineReader& lines = trace_.lines;
  lines.mark();
  for (Label& label : header_.labels) {
    label.is_silent = true;
  }
  std::string_view line;
  while (lines.bytes_since_mark() < look_ahead_bytes && lines.next(line) && !lines.unterminated()) {
    csv_.read_row(line);
    const bool is_data = has_time();
    counts_nanoseconds_ = counts_nanoseconds_ || (is_data && has_nanoseconds(cells().front()));
    for (std::size_t column = 0; column < std::min(cells().size(), header_.width); ++column) {
      if (cells()[column] == "#") {
        continue;
      }
      numbers_.learn(column, cells()[column]);
      if (is_data && !is_placeholder(base::trim(cells()[column]))) {
        header_.labels[column].is_silent = false;
      }
    }
  }
  lines.rewind();
}

TextRow Table::peek() {
  trace_.lines.mark();
  std::string_view line;
  bool has_line = trace_.lines.next(line);
  while (has_line && base::trim(line).empty() &&
         trace_.lines.bytes_since_mark() < look_ahead_bytes) {
    has_line = trace_.lines.next(line);
  }
  const bool has_row = has_line && csv_.read_row(line);
  const TextRow row = has_row ? TextRow(cells().begin(), cells().end()) : TextRow(1);
  trace_.lines.rewind();
  return row;
}

bool Table::looks_recorded() {
  return header_.labels.front().text == "time" &&
         (trace_.restored || counts_nanoseconds_ || has_nanoseconds(peek().front()));
}

bool Table::has_time() const {
  return std::ranges::any_of(header_.time_columns, [this](std::size_t column) {
    return column < cells().size() && could_be_time(base::trim(cells()[column]));
  });
}

Table::Row Table::read(std::string_view line) {
  // After a power cut a file may end in zero bytes.
  const bool ends_in_zeros = line.ends_with('\0') && trace_.lines.unterminated();
  const bool is_closed = csv_.read_row(line);
  if (is_closed &&
      std::ranges::all_of(cells(), [](auto cell) { return base::trim(cell).empty(); })) {
    return Row::other;
  }
  if (!is_closed || ends_in_zeros ||
      (trace_.lines.unterminated() && cells().size() < header_.width)) {
    trace_.note_cut_line();
    return Row::other;
  }
  const std::size_t column = header_.time_column;
  const bool is_comment = opens_comment(base::trim(cells().front()));
  if (!has_time() || (is_comment && column == 0)) {
    return read_other(is_comment);
  }
  if (cells().size() < header_.width && peek_row(trace_.lines).empty()) {
    trace_.note_cut_line();
    return Row::other;
  }
  check_width();
  return Row::data;
}

Table::Row Table::read_other(bool is_comment) {
  const auto holds_nothing = [](std::string_view cell) {
    return is_placeholder(base::trim(cell));
  };
  const std::string text = joined(cells());
  if (is_comment || titles_.contains(text) || std::ranges::all_of(cells(), holds_nothing)) {
    return Row::other;
  }
  if (text == heading_row_) {
    return Row::other;
  }
  // Torque writes a new header whenever its list of PIDs changes.
  std::optional<TableHeader> header = read_header(cells(), trace_.columns);
  if (header && header->time_key == header_.time_key &&
      header->long_form.has_value() == header_.long_form.has_value()) {
    return change_header(std::move(*header));
  }
  if (ends_in(header_.time_column)) {
    trace_.note_cut_line();
    return Row::other;
  }
  check_width();
  throw LineFault(fmt::format("{} under {} is not a time", quote(cells()[header_.time_column]),
                              quote(header_.labels[header_.time_column].text)));
}

Table::Row Table::change_header(TableHeader header) {
  // It may be cut short, and no row follows it.
  if (trace_.lines.unterminated()) {
    return Row::other;
  }
  complete(header, {});
  if (header.time_format.unit != header_.time_format.unit) {
    throw LineFault("this header gives the time another unit than the first; split the file here");
  }
  header.time_format.zero = header_.time_format.zero;
  header_ = std::move(header);
  return Row::new_header;
}

void Table::check_width() const {
  const Cells beyond = cells().subspan(std::min(cells().size(), header_.labels.size()));
  const bool is_long = !std::ranges::all_of(beyond, &std::string_view::empty);
  if (cells().size() >= header_.width && !is_long) {
    return;
  }
  const std::string_view hint =
      is_long && csv_.separator == ','
          ? "; a decimal comma, a tuple or text with a comma needs double quotes around it"
          : "";
  throw LineFault(fmt::format("the row has {} cells, but the header has {}{}", cells().size(),
                              header_.width, hint));
}

bool Table::ends_in(std::size_t column) const {
  return trace_.lines.unterminated() && column + 1 == cells().size();
}

std::optional<Time> Table::time() {
  if (seams_ && !ends_in(header_.time_column) &&
      !seams_->admit(base::trim(cells()[header_.time_column]))) {
    return std::nullopt;
  }
  try {
    return read_time();
  } catch (const LineFault&) {
    if (!ends_in(header_.time_column)) {
      throw;
    }
    trace_.note_cut_line();
    return std::nullopt;
  }
}

Time Table::count_repeats(Time time, std::string_view text) {
  rows_at_one_time_ = time == std::exchange(latest_, time) ? rows_at_one_time_ + 1 : 1;
  // Of 1512345678901, a spreadsheet keeps 1.51E+12.
  const bool is_rounded = base::contains(text, "E+") && text.size() < 13;
  if (rows_at_one_time_ > (is_rounded ? 1 : max_rows_at_one_time) &&
      (is_rounded || !is_plain_time())) {
    throw LineFault(
        fmt::format("{} rows have the time {}, which has lost its last digits, as happens when a "
                    "spreadsheet saves "
                    "a log; use the original export",
                    rows_at_one_time_, quote(text)));
  }
  return time;
}

/// Seconds from zero, as in a trace that is written for a test.
bool Table::is_plain_time() const {
  return header_.time_format.native && !trace_.clock.wall_time_at_start();
}

Time Table::read_time() {
  const std::string_view text = base::trim(cells()[header_.time_column]);
  if (!has_clock_time(text)) {
    const auto number = numbers_.read(header_.time_column, text);
    const std::string& unit = header_.time_format.unit;
    if (number && (number->suffix.empty() || number->suffix == (unit.empty() ? "s" : unit))) {
      return count_repeats(times_.read_number(number->plain), text);
    }
  } else if (header_.date_column) {
    const std::string whole = fmt::format("{} {}", cells()[*header_.date_column], text);
    if (parse_timestamp(whole)) {
      return times_.read_timestamp(whole);
    }
  }
  return times_.read_timestamp(text);
}

}  // namespace app::traces
