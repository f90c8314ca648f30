#pragma once

#include <string>
#include <string_view>

#include "core/lola/syntax/diagnostic.hpp"

namespace lola {

/// Collects the faults that the passes find.
class Report {
 public:
  /// Thrown when going on would cost too much. The report says why.
  struct Abandoned {};

  /// Keeps the first fault at a place, since shorthand makes the passes visit some text twice.
  /// Abandons the compilation past limits::diagnostics.
  void error(Span span, std::string cause, std::string hint);
  [[noreturn]] void abandon(Span span, std::string cause, std::string hint);

  /// Whether a fault at that place is known.
  bool has(Span span) const;
  bool empty() const { return diagnostics_.empty(); }
  /// In the order of the text.
  Diagnostics sorted() const;

 private:
  Diagnostics diagnostics_;
};

/// The text, or its start and "..." if it is too long to quote in a message.
std::string abridge(std::string_view text);

}  // namespace lola
