#pragma once

#include <string>
#include <vector>

#include "core/lola/eval/event.hpp"

/// A specification that says in its comments what it should do:
///
///     //< time,a,b              a trace in the native format, row by row
///     //> 1.5 s(1) = 2.0        a value of an output or the message of a trigger, at that time
///     //> 1.5 s undefined       an undefined result
///     //= s trigger_0           only these streams are compared
///     //! 3:12 unknown stream   an error at that line and column, whose cause has these words
///
/// Every result and every error must be listed. Results of one instant may come in any order.
namespace lola::test {

struct Example {
  explicit Example(Source text);

  Source source;
  std::vector<std::string> trace;
  std::vector<std::string> results;
  std::vector<std::string> streams;
  std::vector<std::string> errors;
};

/// The `.lola` files below a folder, in the order of their paths.
std::vector<Example> examples_in_folder(const std::string& folder);
/// The code blocks of a Markdown file that are marked `lola`.
std::vector<Example> examples_in_page(const std::string& path);

/// Reads decimal seconds exactly.
Time parse_time(const std::string& seconds);
std::vector<Event> parse_trace(const Spec& spec, const std::vector<std::string>& rows);

}  // namespace lola::test
