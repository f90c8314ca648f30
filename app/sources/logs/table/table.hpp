#pragma once

#include <set>
#include <string>

#include "app/sources/logs/cells/cell_reader.hpp"
#include "app/sources/logs/columns/app_labels.hpp"
#include "app/sources/logs/table/header_rows.hpp"
#include "app/sources/logs/table/seams.hpp"
#include "app/sources/logs/table/table_header.hpp"
#include "app/sources/logs/trace.hpp"

namespace app::traces {

/// A header is looked for in this many lines; titles and export details take a few dozen at most.
constexpr std::uint64_t max_lines_to_header = 200;

/// No logger is this fast, even with a clock of whole seconds.
constexpr std::size_t max_rows_at_one_time = 5000;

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

  /// These three are about the latest row of data. Its time is nothing if the row is left out.
  Cells cells() const { return csv_.cells(); }
  std::optional<Time> time();
  /// Whether the file ends in this cell, which may therefore be incomplete.
  bool ends_in(std::size_t column) const;

  /// The next row, which stays unread.
  TextRow peek();
  /// Whether obdmon has written it, as far as its times show.
  bool looks_recorded();

  const TableHeader& header() const { return header_; }
  const LoggingTool& tool() const { return *tool_; }
  /// As "Torque log", or else the given words.
  std::string format(std::string_view otherwise) const {
    return tool_->name.empty() ? std::string(otherwise) : std::string(tool_->name) + " log";
  }
  char separator() const { return csv_.separator; }
  NumberStyle& numbers() { return numbers_; }
  TimeReader& times() { return times_; }
  CellReader& cell_reader() { return cell_reader_; }

 private:
  TableHeader find_header();
  /// Looks at the rows below it.
  void complete(TableHeader& header, const TextRow& above);
  void look_for_restored();
  void look_ahead();
  Row read_other(bool is_comment);
  Row change_header(TableHeader header);
  bool has_time() const;
  void check_width() const;
  Time read_time();
  Time count_repeats(Time time, std::string_view text);
  bool is_plain_time() const;

  Trace& trace_;
  CsvReader csv_;
  /// The rows above the header and those below, each as one text, so that their repeats are
  /// known.
  std::set<std::string> titles_;
  std::string heading_row_;
  const LoggingTool* tool_ = nullptr;
  TableHeader header_;
  NumberStyle numbers_;
  TimeReader times_;
  CellReader cell_reader_;
  std::optional<Seams> seams_;
  std::optional<Time> latest_;
  std::size_t rows_at_one_time_ = 0;
  bool counts_nanoseconds_ = false;
};

/// Reads a table with a column for each signal: a native trace, or the log of Torque, OBD Fusion or
/// any other program. Each row is one event.
std::unique_ptr<SampleSource> read_wide_table(Trace& trace, std::unique_ptr<Table> table);
/// Reads a table with several time columns, as VCDS writes it. The cells that one dates are an
/// event.
std::unique_ptr<SampleSource> read_staggered_table(Trace& trace, std::unique_ptr<Table> table);

/// Reads a table with one reading a row, as Car Scanner writes it: a time, a name, a value and
/// perhaps a unit. Readings of different signals at the very same time are one event.
std::unique_ptr<SampleSource> read_long_table(Trace& trace, std::unique_ptr<Table> table);

}  // namespace app::traces
