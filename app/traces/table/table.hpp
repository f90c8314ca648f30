#pragma once

#include <set>
#include <string>

#include "app/traces/cells/cell_reader.hpp"
#include "app/traces/table/table_header.hpp"
#include "app/traces/trace.hpp"

namespace app::traces {

/// A header is looked for in this many lines; titles and export details take a few dozen at most.
constexpr std::uint64_t max_lines_to_header = 200;

/// A CSV file with a time column: finds its header, and tells its rows of data from the rest.
class Table {
 public:
  /// Reads up to the header. Throws TextError if there is none.
  explicit Table(Trace& trace);

  enum class Row {
    data,
    /// Empty, a comment, a repeat of the header or of what stood above it, or cut short.
    other,
    /// A header that differs from the one before.
    new_header,
  };

  /// Splits the row that starts with `line`. Throws LineFault if it does not fit the header.
  Row read(std::string_view line);

  /// These three are about the latest row of data. Its time is nothing if that is cut short.
  Cells cells() const { return csv_.cells(); }
  std::optional<Time> time();
  /// Whether the file ends in this cell, which may therefore be incomplete.
  bool ends_in(std::size_t column) const;

  const TableHeader& header() const { return header_; }
  char separator() const { return csv_.separator; }
  const NumberStyle& numbers() const { return numbers_; }
  const TimeReader& times() const { return times_; }
  CellReader& cell_reader() { return cell_reader_; }

 private:
  TableHeader find_header();
  void look_for_units(TableHeader& header);
  void look_for_restored();
  void look_ahead();
  Row read_other(bool is_comment);
  Row change_header(TableHeader header);
  void check_width() const;
  Time read_time();

  Trace& trace_;
  CsvReader csv_;
  /// The rows above the header and the one below, each as one text, so that their repeats are
  /// known.
  std::set<std::string> titles_;
  std::string units_row_;
  TableHeader header_;
  NumberStyle numbers_;
  TimeReader times_;
  CellReader cell_reader_;
};

/// Reads a table with a column for each signal: a native trace, or the log of Torque, OBD Fusion or
/// any other program. Each row is one event.
std::unique_ptr<EventSource> read_wide_table(Trace& trace, std::unique_ptr<Table> table);
/// Reads a table with one reading a row, as Car Scanner writes it: a time, a name, a value and
/// perhaps a unit. Readings of different inputs at the very same time are one event.
std::unique_ptr<EventSource> read_long_table(Trace& trace, std::unique_ptr<Table> table);

}  // namespace app::traces
