#include "app/sources/logs/table/header_rows.hpp"

#include <algorithm>
#include <array>

#include "app/sources/logs/cells/cell_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

std::string_view cell_of(const TextRow& row, std::size_t column) {
  return column < row.size() ? base::trim(row[column]) : "";
}

std::string unit_in(std::string_view cell) {
  if (cell.size() >= 2 && (cell.front() == '(' || cell.front() == '[')) {
    cell = cell.substr(1, cell.size() - 2);
  }
  return std::string(is_placeholder(cell) ? "" : cell);
}

bool has_number(const TextRow& row) {
  return std::ranges::any_of(row, [](std::string_view cell) {
    const std::string text = unit_in(base::trim(cell));
    return !text.empty() && base::is_digit(text.back()) && !base::is_letter(text.front());
  });
}

/// HP Tuners does not quote a name such as "AEM 30-(0300,2340)".
void rejoin_names(TableHeader& header, std::size_t columns) {
  std::vector<Label>& labels = header.labels;
  for (std::size_t column = header.time_column + 1;
       column + 1 < labels.size() && header.width > columns;) {
    std::string& text = labels[column].text;
    if (std::ranges::count(text, '(') > std::ranges::count(text, ')') && text.size() < 200) {
      text += ',' + labels[column + 1].text;
      labels.erase(labels.begin() + static_cast<std::ptrdiff_t>(column) + 1);
      --header.width;
    } else {
      ++column;
    }
  }
}

void take_units(const TextRow& row, TableHeader& header) {
  for (std::size_t column = 0; column < header.labels.size(); ++column) {
    header.labels[column].unit = unit_in(cell_of(row, column));
  }
}

bool read_units_row(const TextRow& row, TableHeader& header) {
  const std::string time_unit = unit_in(cell_of(row, header.time_column));
  const bool suits_time = time_unit.empty() || is_time_unit(time_unit) ||
                          base::contains(base::lower(time_unit), "mm") ||
                          name_key(time_unit) == "unixtime";
  if (row.size() <= header.time_column || !suits_time || has_number(row)) {
    return false;
  }
  rejoin_names(header, row.size());
  take_units(row, header);
  if (header.time_format.unit.empty() && is_time_unit(time_unit)) {
    header.time_format.unit = time_unit;
  }
  return true;
}

/// RaceChrono's "100: gps", "200: obd" and "calc". Each becomes a mark, as in "speed *gps".
bool read_sources_row(const TextRow& row, TableHeader& header) {
  if (!cell_of(row, header.time_column).empty() || has_number(row)) {
    return false;
  }
  for (std::size_t column = 0; column < header.width; ++column) {
    const std::string_view cell = cell_of(row, column);
    if (const std::string_view source = base::trim(cell.substr(cell.find(':') + 1));
        !source.empty()) {
      header.labels[column].text.append(" *").append(source);
    }
  }
  return true;
}

/// VCDS writes "TIME" above "STAMP".
bool is_stamp(std::string_view cell) {
  return base::is_among(base::lower(cell), "stamp|marke|time|zeit");
}

/// Two rows of names, and one of units. The upper row may only say where a value comes from.
void read_stacked_rows(const std::array<TextRow, 3>& rows, TableHeader& header) {
  const auto& [upper, lower, units] = rows;
  header.labels.assign(std::max({upper.size(), lower.size(), units.size()}), {});
  header.time_columns.clear();
  header.width = 0;
  for (std::size_t column = 0; column < header.labels.size(); ++column) {
    std::string_view first = cell_of(upper, column);
    const std::string_view second = cell_of(lower, column);
    // A value may be called "Injection" above "Time", but it has a unit.
    const std::string_view unit = cell_of(units, column);
    if (is_stamp(unit) || (is_stamp(second) && unit.empty())) {
      header.time_columns.push_back(column);
      header.labels[column].text = "TIME";
      continue;
    }
    const bool is_origin =
        first.starts_with("Loc.") || first.starts_with("Group") || first.starts_with("Gruppe");
    first = is_origin && !second.empty() ? "" : first;
    header.labels[column].text = base::trim(std::string(first) + ' ' + std::string(second));
    header.width = header.labels[column].text.empty() ? header.width : column + 1;
  }
  if (header.time_columns.empty()) {
    header.time_columns.push_back(header.time_column);
  }
  header.time_column = header.time_columns.front();
  if (header.time_column > 0) {
    // It holds the user's markers.
    header.labels.front() = {};
  }
  header.is_stacked = true;
  header.width = std::max(header.width, header.time_column + 1);
  header.time_format.unit = "s";
  take_units(units, header);
}

TextRow headings_of(const TableHeader& header) {
  TextRow row;
  std::ranges::transform(header.labels, std::back_inserter(row), &Label::text);
  return row;
}

}  // namespace

bool could_be_time(std::string_view text) {
  const std::size_t first = text.find_first_not_of("+-.,");
  return (first != std::string_view::npos && base::is_digit(text[first])) || has_clock_time(text);
}

bool is_section_title(std::string_view first_cell) {
  return first_cell.size() > 4 && first_cell.starts_with('[') && first_cell.ends_with(']') &&
         base::contains(base::lower(first_cell), "data");
}

std::size_t read_header_rows(const TextRow& above, std::span<const TextRow> below,
                             TableHeader& header) {
  if (below.empty()) {
    return 0;
  }
  const TextRow headings = headings_of(header);
  // A value that is called "Time" has made the upper row pass for the header.
  if (below.size() > 1 && is_stamp(cell_of(below[0], 1)) && is_stamp(cell_of(below[1], 1)) &&
      below[0] != headings) {
    read_stacked_rows({headings, below[0], below[1]}, header);
    return 2;
  }
  if (is_stamp(cell_of(below[0], header.time_column)) && below[0] != headings) {
    // The row with the word "Marker" is the first in newer logs, and the last in older ones.
    if (below.size() > 1 && !cell_of(headings, 0).empty()) {
      read_stacked_rows({headings, below[0], below[1]}, header);
      return 2;
    }
    if (is_stamp(cell_of(headings, header.time_column)) && !cell_of(below[0], 0).empty()) {
      read_stacked_rows({above, headings, below[0]}, header);
      return 1;
    }
  }
  if (is_section_title(cell_of(below[0], 0)) || !read_units_row(below[0], header)) {
    return 0;
  }
  return below.size() > 1 && read_sources_row(below[1], header) ? 2 : 1;
}

}  // namespace app::traces
