#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/base/time.hpp"
#include "core/lola/analysis/area.hpp"
#include "core/lola/syntax/source.hpp"

/// The examples that a spec carries in its comments. docs/testing-rules.md has their form.
namespace app::examples {

using base::Time;

/// A row that repeats for longer is refused. It is some days, and takes a second or two.
inline constexpr Time longest_repeat = std::chrono::seconds(1'000'000);

/// Something that happens: "overheating raised", "km = 1.5", "x undefined".
struct Result {
  Time time{};
  /// A rule or a stream, with its parameters if it has any.
  std::string subject;
  std::string what;

  auto operator<=>(const Result&) const = default;
};

struct Example {
  std::string title;
  /// Of its header, in the spec.
  std::uint64_t line = 0;
  /// The trace, with each row on the line that it has in the spec, counted from `line`.
  std::string trace;
  /// By the position of a row: for how long it repeats once a second.
  std::map<std::size_t, Time> repeats;
  std::vector<Result> expected;
  /// Streams to compare even where no value is expected.
  std::vector<std::string> streams;
};

/// Throws TextError, which names the line and the cause.
std::vector<Example> read_examples(const lola::Source& source);

/// The areas that the examples are written for; empty if the spec has none. Throws likewise.
std::vector<lola::Area> read_example_areas(const lola::Source& source);

}  // namespace app::examples
