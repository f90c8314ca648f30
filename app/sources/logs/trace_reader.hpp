#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/pipeline/host/calendar.hpp"
#include "app/records/memory.hpp"
#include "app/rules/rules.hpp"
#include "app/sources/logs/trace_options.hpp"
#include "core/lola/eval/event.hpp"

namespace app {

/// Streams a trace of any known format as events for a set of rules, in constant memory.
/// A fault in the trace or in a mapping throws TextError, which names the line and the cause.
class TraceReader {
 public:
  /// `path` may be "-" for standard input. The rules must outlive the reader.
  /// A trace that feeds none of the inputs is refused.
  TraceReader(const std::string& path, const Rules& rules, const TraceOptions& options);
  ~TraceReader();

  /// Clears `event` and fills it from the next row; false at the end. Times never decrease.
  /// An event without values only moves the clock.
  bool next(lola::Event& event);

  /// The inputs that the trace is known not to feed. At first these are the ones that a table's
  /// header lacks; at the end, all that had no value.
  std::vector<lola::InputId> missing_inputs() const;
  /// The date and time at time zero, if the trace gives them.
  std::optional<std::chrono::system_clock::time_point> start() const;
  /// What a clock on the wall showed then, if the trace tells.
  std::optional<host::LocalTime> local_time(base::Time time) const;
  /// What the run that made a recording had taken over from the one before it.
  const Memory& restored() const;
  /// The share read so far, from 0 to 1. A pipe has none.
  std::optional<double> progress() const;
  /// Those so far that stand for no signal and no input.
  std::vector<std::string> unknown_columns() const;
  /// How many columns of values a row has; 0 if the format has one reading a line.
  std::size_t value_columns() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace app
