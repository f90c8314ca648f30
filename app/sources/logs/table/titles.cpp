#include "app/sources/logs/table/titles.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/text.hpp"

namespace app::traces {
namespace {

bool starts_with_any(std::string_view cell, std::string_view marks) {
  const std::string text = base::lower(base::trim(cell));
  return std::ranges::any_of(base::split(marks, "|"),
                             [&](std::string_view mark) { return text.starts_with(mark); });
}

/// From "# StartTime = 12/07/2024 05:02:19 PM", "Creation Time: 7/21/2021 7:40:04 PM", or a date in
/// cells.
std::optional<Timestamp> stamp_in(const TextRow& title) {
  const std::string line = fmt::format("{}", fmt::join(title, ","));
  const std::size_t mark = line.find_first_of("=:");
  if (mark != std::string::npos &&
      base::is_among(name_key(line.substr(0, mark)), "starttime|creationtime")) {
    return parse_timestamp(line.substr(mark + 1));
  }
  if (is_date_in_cells(title)) {
    return parse_timestamp(fmt::format("{} {} {} {:.8}", base::trim(title[1]), base::trim(title[2]),
                                       base::trim(title[3]), base::trim(title[4])));
  }
  return std::nullopt;
}

std::ptrdiff_t words_in(const TextRow& row) {
  return std::ranges::count_if(
      row, [](std::string_view cell) { return !cell.empty() && !could_be_time(cell); });
}

}  // namespace

const LoggingTool& identify_tool(std::span<const TextRow> titles, const TableHeader& header) {
  static constexpr LoggingTool unknown;
  const std::string time = base::lower(header.labels[header.time_column].text);
  const LoggingTool* by_header = nullptr;
  for (const LoggingTool& tool : logging_tools()) {
    if (!tool.time_headings.empty() && !base::is_among(time, tool.time_headings)) {
      continue;
    }
    const auto is_mark = [&](std::string_view cell) {
      return starts_with_any(cell, tool.marks);
    };
    if (std::ranges::any_of(titles | std::views::join, is_mark)) {
      return tool;
    }
    // A heading is the weaker sign, since another tool may use it too.
    const bool fits =
        tool.marks.empty() || std::ranges::any_of(header.labels, is_mark, &Label::text);
    if (fits && by_header == nullptr) {
      by_header = &tool;
    }
  }
  return by_header != nullptr ? *by_header : unknown;
}

bool is_date_in_cells(const TextRow& row) {
  return row.size() > 4 && base::trim(row[3]).size() == 4 && has_clock_time(base::trim(row[4]));
}

std::optional<WallTime> start_time_in(std::span<const TextRow> titles, const LoggingTool& tool) {
  for (const TextRow& title : titles) {
    const std::optional<Timestamp> stamp = stamp_in(title);
    if (stamp && stamp->date && (stamp->date->order || tool.writes_month_first)) {
      return wall_time(*stamp, DateOrder::month_first);
    }
  }
  return std::nullopt;
}

std::string explain_no_header(std::span<const TextRow> rows, std::uint64_t first_line) {
  const auto has_text = [](const std::string& cell) {
    return !base::trim(cell).empty();
  };
  if (std::ranges::none_of(rows | std::views::join, has_text)) {
    return "the file is empty";
  }
  const auto likeliest = std::ranges::max_element(rows, {}, words_in);
  std::vector<std::string> headings;
  std::ranges::transform(*likeliest, std::back_inserter(headings), quote);
  return fmt::format(
      "no header with a time column in the first {} lines. The likeliest header is line {}, with "
      "{}, "
      "but no column there is a time. Name the column `time`, or give --map \"COLUMN=time\"",
      rows.size(), first_line + static_cast<std::uint64_t>(likeliest - rows.begin()),
      list(headings));
}

}  // namespace app::traces
