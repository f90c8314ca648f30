#pragma once

#include <string>
#include <string_view>

#include "app/samples/wanted_signals.hpp"

namespace app::traces {

/// One --map: the user's word on what a column holds.
struct Mapping {
  /// As the user wrote it.
  std::string text;
  std::string column;
  /// An input, a signal or "time". Empty to leave the column out.
  std::string target;
  /// Empty to take the column's own.
  std::string unit;

  bool is_time() const { return target == "time"; }
  /// Whether it names this column, with or without the unit in the heading.
  bool names(std::string_view heading) const;
};

/// Reads COLUMN=NAME[:UNIT], or the same the other way round. Throws TextError.
Mapping parse_mapping(const std::string& text, const WantedSignals& wanted);

}  // namespace app::traces
