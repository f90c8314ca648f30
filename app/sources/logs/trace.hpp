#pragma once

#include <string>

#include "app/records/memory.hpp"
#include "app/samples/samples.hpp"
#include "app/sources/logs/cells/cell_reader.hpp"
#include "app/sources/logs/columns/column_map.hpp"
#include "app/sources/logs/time/trace_clock.hpp"
#include "core/base/text.hpp"

namespace app::traces {

/// What the readers of all formats work with.
struct Trace {
  Trace(const std::string& path, const WantedSignals& wanted, const TraceOptions& options)
      : lines(options.text ? TextSource(path, *options.text) : TextSource(path),
              options.before_read, options.first_line),
        notes(lines, options),
        clock(notes),
        columns(wanted, options, notes),
        decimal_mark(options.decimal_mark) {}
  Trace(const Trace&) = delete;
  Trace& operator=(const Trace&) = delete;

  void note_cut_line() { notes.about_line("the last line is cut short, so it is left out"); }

  /// False for a cell that a nearer series makes needless.
  bool admits(const Feed& feed, std::string_view cell) {
    return is_placeholder(base::trim(cell)) ? feed.way == 0 : columns.admit(feed);
  }

  LineReader lines;
  Notes notes;
  TraceClock clock;
  ColumnMap columns;
  std::optional<char> decimal_mark;
  /// Of a recording that has it in a comment, as the first releases wrote it.
  std::optional<Memory> restored;
};

/// The reader of one format. Faults throw LineFault.
class SampleSource {
 public:
  virtual ~SampleSource() = default;

  /// Fills cleared samples, and sets their content; false at the end.
  virtual bool next(Samples& samples) = 0;
  /// As "Torque log".
  virtual std::string format() const = 0;
  /// Whether it is already known which of the wanted signals the trace has.
  virtual bool knows_its_signals() const { return false; }
  /// How many columns of values a row has; 0 if the format has no rows.
  virtual std::size_t value_columns() const { return 0; }
};

}  // namespace app::traces
