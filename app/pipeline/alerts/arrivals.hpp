#pragma once

#include <optional>
#include <vector>

#include "core/lola/eval/event.hpp"

namespace app {

/// When each input last had values, to tell a rule that stopped holding from one that stopped
/// getting data. It goes by the events alone, so that a replay judges as the live run did.
class Arrivals {
 public:
  explicit Arrivals(std::size_t inputs) : latest_(inputs) {}

  void note(const lola::Event& event);

  /// For an input that had values before this monitor began: it is overdue until it has another.
  void await(lola::InputId input, lola::Time now) { latest_[lola::index(input)] = {.time = now}; }
  void take_over(lola::InputId input, const Arrivals& earlier, lola::InputId same) {
    latest_[lola::index(input)] = earlier.latest_[lola::index(same)];
  }

  /// Whether the input, having had values, has had none after `since` and is long overdue by the
  /// measure of its own rhythm.
  bool has_dried_up(lola::InputId input, lola::Time since, lola::Time now) const;

 private:
  struct Latest {
    std::optional<lola::Time> time;
    lola::Time interval = lola::Time::max();
    /// The shorter of the last two intervals, so that a night's parking does not pass for one.
    /// A lone value has none.
    lola::Time rhythm{};
  };

  std::vector<Latest> latest_;
};

}  // namespace app
