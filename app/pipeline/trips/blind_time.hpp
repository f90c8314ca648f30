#pragma once

#include <map>
#include <string>
#include <vector>

#include "app/records/record.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"

namespace app::trips {

/// Measures for how long each rule lacked an input that it needs. An input is lacking from one
/// value to the next if they are too far apart to be believed, and throughout if it has none.
class BlindTime {
 public:
  /// The rules must outlive it.
  explicit BlindTime(const Rules& rules);

  void restart(Time now);
  void note(Time now, const lola::Event& event);
  /// By rule, from the restart to `end`.
  std::map<std::string, Time> until(Time end) const;

 private:
  struct Stretch {
    Time from{};
    Time to{};
  };
  /// Disjoint, and in order.
  using Stretches = std::vector<Stretch>;

  struct Input {
    /// The positions of the rules that need it.
    std::vector<std::size_t> rules;
    Time max_age{};
    Time latest{};
    bool has_had_value = false;
  };

  static void add(Stretches& all, Stretch stretch);

  const Rules* rules_;
  /// By InputId, and by rule.
  std::vector<Input> inputs_;
  std::vector<Stretches> blind_;
};

}  // namespace app::trips
