#include "app/traces/table/table.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/traces/recording_file.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// How far ahead the first rows' doubtful numbers may be settled.
constexpr std::size_t look_ahead_bytes = std::size_t{64} * 1024;

std::string joined(Cells cells) {
  std::string text;
  for (const std::string_view cell : cells) {
    text.append(base::trim(cell)).append("\n");
  }
  return std::string(base::trim(text));
}

bool could_be_time(std::string_view text) {
  const std::size_t first = text.find_first_not_of("+-.,");
  return (first != std::string_view::npos && base::is_digit(text[first])) || has_clock_time(text);
}

/// A lone "#" is a cell without a value, and "#N/A" or "#REF!" is a spreadsheet's error.
bool opens_comment(std::string_view first_cell) {
  const bool is_error =
      !first_cell.starts_with("# ") &&
      (first_cell.ends_with('!') || base::is_among(first_cell, "#|#N/A|#NV|#NAME?"));
  return (first_cell.starts_with('#') && !is_error) || first_cell.starts_with("```");
}

/// OBD Fusion's "# StartTime = 12/07/2024 05:02:19.3740 PM", with the month first.
std::optional<WallTime> start_time_in(std::string_view line) {
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos || name_key(line.substr(0, equals)) != "starttime") {
    return std::nullopt;
  }
  const auto stamp = parse_timestamp(line.substr(equals + 1));
  return stamp ? wall_time(*stamp, DateOrder::month_first) : std::nullopt;
}

std::string explain_no_header(const std::vector<std::string>& headings, std::uint64_t lines) {
  if (headings.empty()) {
    return "the file is empty";
  }
  return fmt::format(
      "no header with a time column in the first {} lines. The likeliest header has {}. "
      "Name the column `time`, or give --map \"COLUMN=time\"",
      lines, list(headings));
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
}

TableHeader Table::find_header() {
  LineReader& lines = trace_.lines;
  std::optional<TableHeader> header;
  std::optional<WallTime> start_time;
  std::vector<std::string> widest;
  std::string_view line;
  const std::uint64_t last_line = lines.number() + max_lines_to_header;
  while (!header && lines.number() < last_line && lines.next(line)) {
    if (base::trim(line).find('\0') != std::string_view::npos) {
      throw LineFault("a zero byte; this is not a text file. Have the app export its log as CSV");
    }
    start_time = start_time ? start_time : start_time_in(line);
    csv_.separator = guess_separator(line);
    csv_.read_row(line);
    header = read_header(cells(), trace_.columns);
    if (!header) {
      titles_.insert(joined(cells()));
    }
    if (cells().size() > widest.size() && !joined(cells()).empty()) {
      widest.clear();
      std::ranges::transform(cells(), std::back_inserter(widest), quote);
    }
  }
  if (!header) {
    throw TextError(trace_.notes.place_in_file(explain_no_header(widest, lines.number())));
  }
  header->time_format.zero = start_time;
  for (const Mapping& mapping : trace_.columns.mappings()) {
    if (mapping.is_time() && !mapping.names(header->labels[header->time_column].text)) {
      throw LineFault(fmt::format("--map {} names no column here", quote(mapping.text)));
    }
  }
  look_for_restored();
  look_for_units(*header);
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
    try {
      trace_.restored = parse_memory(line.substr(restored_prefix.size()));
    } catch (const std::invalid_argument& error) {
      throw LineFault(fmt::format("what the run had restored cannot be read: {}", error.what()));
    }
  }
}

void Table::look_for_units(TableHeader& header) {
  LineReader& lines = trace_.lines;
  lines.mark();
  std::string_view line;
  units_row_.clear();
  if (lines.next(line) && csv_.read_row(line) && read_units_row(cells(), header)) {
    units_row_ = joined(cells());
  }
  lines.rewind();
}

void Table::look_ahead() {
  LineReader& lines = trace_.lines;
  lines.mark();
  std::string_view line;
  while (lines.bytes_since_mark() < look_ahead_bytes && lines.next(line) && !lines.unterminated()) {
    csv_.read_row(line);
    for (std::size_t column = 0; column < std::min(cells().size(), header_.width); ++column) {
      numbers_.learn(column, cells()[column]);
    }
  }
  lines.rewind();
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
  const bool has_time = column < cells().size() && could_be_time(base::trim(cells()[column]));
  const bool is_comment = opens_comment(base::trim(cells().front()));
  if (!has_time || (is_comment && column == 0)) {
    return read_other(is_comment);
  }
  check_width();
  return Row::data;
}

Table::Row Table::read_other(bool is_comment) {
  const auto holds_nothing = [](std::string_view cell) {
    return is_placeholder(base::trim(cell));
  };
  const std::string text = joined(cells());
  if (is_comment || titles_.contains(text) || text == units_row_ ||
      std::ranges::all_of(cells(), holds_nothing)) {
    return Row::other;
  }
  const auto is_heading = [](std::string_view cell, const Label& label) {
    return base::trim(cell) == label.text;
  };
  if (std::ranges::equal(cells(), header_.labels, is_heading)) {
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
  look_for_units(header);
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

Time Table::read_time() {
  const std::string_view text = base::trim(cells()[header_.time_column]);
  if (!has_clock_time(text)) {
    const auto number = numbers_.read(header_.time_column, text);
    const std::string& unit = header_.time_format.unit;
    if (number && (number->suffix.empty() || number->suffix == (unit.empty() ? "s" : unit))) {
      return times_.read_number(number->plain);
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
