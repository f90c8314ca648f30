#pragma once

#include <span>
#include <string_view>

namespace app::traces {

/// What logging apps call a signal, with a bar between the labels. Letter case, spaces and
/// punctuation do not count, and the signal's own name and description need not be listed.
struct AppLabels {
  std::string_view signal;
  std::string_view full;
  /// Abbreviations and loose names, which give way to a column with a full label.
  std::string_view brief;
};

std::span<const AppLabels> app_labels();

/// A program that writes logs: how to tell them, and what is special about them.
struct LoggingTool {
  std::string_view name;
  /// The heading of the time, and the start of any cell up to the header: each is a list with bars,
  /// in small letters. Both must fit, and an empty list always does.
  std::string_view time_headings;
  std::string_view marks;

  /// Its makers' own words, as "signal=Label|signal=Label". They count in any log, since a
  /// spreadsheet may have lost the marks.
  std::string_view labels;
  /// Of a time whose heading gives none.
  std::string_view time_unit;
  /// A column holds zeros until its first answer.
  bool starts_with_zeros = false;
  /// A later header may list further signals, as when it starts logging before the car answers.
  bool lists_signals_late = false;
  /// A speed without a source is the receiver's.
  bool plain_speed_is_gps = false;
  /// A title gives the start of the log, and has the month before the day in any country.
  bool writes_month_first = false;
  /// Its seconds start again with each recording in the file.
  bool starts_time_again = false;
  /// The headings of the columns that hold 0 where a row only repeats the car's values, or the
  /// receiver's.
  std::string_view obd_update;
  std::string_view gps_update;
};

std::span<const LoggingTool> logging_tools();

}  // namespace app::traces
