#pragma once

#include <cstdint>

#include "core/lola/eval/observer.hpp"
#include "core/lola/eval/values/cell.hpp"

namespace lola::eval {

/// The event or deadline that is being evaluated, and a count of all so far.
struct Cycle {
  Stamp stamp = never;
  Time time{};
  /// The time without the silences that were skipped. Clocks and sliding windows run on it.
  Time clock_time{};
  /// How far the global clocks are ahead of their exact periods; see Clocks.
  Time lead{};
  Observer* observer = nullptr;

  /// Firings, episodes that ended, spawns, closes, undefined results and refused instances.
  std::uint64_t occurrences = 0;

  void report_undefined(OutputId output) {
    ++occurrences;
    observer->undefined(time, output);
  }
  void report_cap(OutputId output) {
    ++occurrences;
    observer->cap_reached(time, output);
  }
};

}  // namespace lola::eval
