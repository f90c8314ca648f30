#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/platform/text/text_error.hpp"
#include "core/base/time.hpp"

namespace app {

/// What a user can add to a trace that does not explain itself.
struct TraceOptions {
  /// Each is COLUMN=NAME or COLUMN=NAME:UNIT, where NAME is a signal, a wanted name or `time`.
  /// COLUMN= leaves a column out.
  std::vector<std::string> mappings;
  /// '.' or ',', for a file whose numbers leave it open.
  std::optional<char> decimal_mark;
  /// The trace itself, if it is only a part of its file, and the number of its first line there.
  std::optional<std::string> text;
  std::uint64_t first_line = 1;
  /// By the position of a row of data: for how long it is repeated, once a second.
  std::map<std::size_t, base::Time> repeats;
  /// Receives what the user should know, a line at a time: what was mapped, what was skipped.
  std::function<void(const std::string&)> note = [](const std::string&) {
  };
  /// Called before each read of the file or pipe, which may block.
  std::function<void()> before_read = [] {
  };
};

}  // namespace app
