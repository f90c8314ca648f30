#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "app/text/text_error.hpp"

namespace app {

/// What a user can add to a trace that does not explain itself.
struct TraceOptions {
  /// Each is COLUMN=NAME or COLUMN=NAME:UNIT, where NAME is a signal, an input or `time`.
  /// COLUMN= leaves a column out.
  std::vector<std::string> mappings;
  /// '.' or ',', for a file whose numbers leave it open.
  std::optional<char> decimal_mark;
  /// Receives what the user should know, a line at a time: what was mapped, what was skipped.
  std::function<void(const std::string&)> note = [](const std::string&) {
  };
  /// Called before each read of the file or pipe, which may block.
  std::function<void()> before_read = [] {
  };
};

}  // namespace app
