#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/lola/syntax/source.hpp"

namespace lola {

enum class Severity { error, warning };

/// One fault in a specification.
struct Diagnostic {
  /// The default span stands for a fault with no place in a file, such as a bad `--set`.
  Span span;
  std::string cause;
  /// What to do about it.
  std::string hint;
  Severity severity = Severity::error;
};

using Diagnostics = std::vector<Diagnostic>;

/// `file:line:column: error: cause`, the source line, a caret under the span and the hint, each
/// on a line of its own. Columns count characters, from 1.
std::string render(const Diagnostic& diagnostic, std::span<const Source> sources);
std::string render(const Diagnostics& diagnostics, std::span<const Source> sources);

/// `file:line:column`, or nothing for the default span.
std::string place(Span span, std::span<const Source> sources);

}  // namespace lola
