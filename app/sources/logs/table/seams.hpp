#pragma once

#include <optional>
#include <string_view>

#include "app/sources/logs/trace.hpp"

namespace app::traces {

/// Watches a column of seconds that starts again with each recording in the file. At such a seam,
/// one row may have a time that lies hours ahead.
class Seams {
 public:
  Seams(Trace& trace, std::size_t time_column, char separator)
      : trace_(trace), time_column_(time_column), separator_(separator) {}

  /// For the time of the latest row, before it is read. False if the row is to be left out.
  bool admit(std::string_view time);

 private:
  bool is_confirmed_by_next_row(double seconds);

  Trace& trace_;
  std::size_t time_column_;
  char separator_;
  std::optional<double> latest_;
};

}  // namespace app::traces
