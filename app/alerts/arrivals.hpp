#pragma once

#include <span>
#include <vector>

#include "core/lola/eval/event.hpp"

namespace app {

/// When each input last had values, to tell a rule that stopped holding from one that stopped
/// getting data. It goes by the events alone, so that a replay judges as the live run did.
class Arrivals {
 public:
  explicit Arrivals(std::size_t inputs) : latest_(inputs) {}

  void note(const lola::Event& event);

  /// Whether none of the inputs has had a value after `since`, and each is long overdue by the
  /// measure of its own latest interval.
  bool have_dried_up(std::span<const lola::InputId> inputs, lola::Time since, lola::Time now) const;

 private:
  struct Latest {
    lola::Time time{};
    lola::Time interval{};
  };

  std::vector<Latest> latest_;
};

}  // namespace app
