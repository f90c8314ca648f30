#pragma once

#include <optional>
#include <vector>

#include "app/sources/logs/columns/column_map.hpp"
#include "app/sources/logs/table/csv_reader.hpp"
#include "app/sources/logs/time/time_reader.hpp"

namespace app::traces {

/// What a table's header row says.
struct TableHeader {
  /// The columns of a log that has one reading a line.
  struct LongForm {
    std::size_t name = 0;
    std::size_t value = 0;
    std::optional<std::size_t> unit;
  };

  std::vector<Label> labels;
  /// Up to the last column that has a heading: the cells that a row must have.
  std::size_t width = 0;
  std::size_t time_column = 0;
  /// That one, and the later ones of the same name. Each dates the columns up to the next.
  std::vector<std::size_t> time_columns;
  /// Its names take two rows, as in VCDS.
  bool is_stacked = false;
  /// The name_key() of the time's heading.
  std::string time_key;
  TimeFormat time_format;
  /// Where the date is, if it stands apart from the time of day.
  std::optional<std::size_t> date_column;
  std::optional<LongForm> long_form;
};

/// Nothing unless one of the cells names a time column.
std::optional<TableHeader> read_header(Cells cells, const ColumnMap& columns);

}  // namespace app::traces
