#pragma once

#include <vector>

#include "core/lola/eval/event.hpp"

namespace app {

/// When each input last had values, to tell a rule that stopped holding from one that stopped
/// getting data. It goes by the events alone, so that a replay judges as the live run did.
class Arrivals {
 public:
  explicit Arrivals(std::size_t inputs) : latest_(inputs) {}

  void note(const lola::Event& event);

  /// Whether the input, having had values, has had none after `since` and is long overdue by the
  /// measure of its own latest interval.
  bool has_dried_up(lola::InputId input, lola::Time since, lola::Time now) const;

 private:
  struct Latest {
    lola::Time time{};
    lola::Time interval{};
    bool exists = false;
  };

  std::vector<Latest> latest_;
};

}  // namespace app
