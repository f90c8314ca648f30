#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "app/records/record.hpp"
#include "app/rules/rules.hpp"
#include "app/samples/dating.hpp"
#include "obd/sim/drive/drive.hpp"

namespace app::compare {

inline constexpr Time truth_step = std::chrono::milliseconds(50);
/// No budget of a few requests a second can be blamed for missing a shorter one.
inline constexpr Time shortest_episode = std::chrono::seconds(1);

/// A trigger, or one instance of it.
struct Subject {
  std::size_t trigger = 0;
  /// Its parameters, as JSON.
  std::string instance;

  Subject(std::size_t position, const std::vector<Value>& params);
  auto operator<=>(const Subject&) const = default;
};

/// A time during which a rule really held: [start, end).
struct Episode {
  Subject subject;
  Time start{};
  Time end{};
};

/// The input's value at that time, as a number in the input's unit. Its signal must be in the
/// drive.
double true_value(const Binding& binding, const obd::sim::Drive& drive, Time time);

/// What the rules find when they see every signal at every step while the ignition is on.
struct Truth {
  /// In the order of their starts.
  std::vector<Episode> episodes;
  /// In the order of find_totals().
  std::vector<double> totals;
};

Truth find_truth(Rules rules, const obd::sim::Drive& drive, const Dating& dating);

}  // namespace app::compare
