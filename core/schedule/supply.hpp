#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/base/time.hpp"
#include "core/lola/analysis/ids.hpp"

namespace schedule {

/// A position in Supply::channels.
using ChannelIndex = std::size_t;

/// An input that a channel feeds.
struct Feed {
  lola::InputId input{};
  /// From the least to the greatest value that the sensor can report, in the input's unit; 0 if
  /// unknown. It gives `margin` a scale until the input has been seen to move.
  double range = 0;
};

/// One thing to ask for. On OBD it is one PID of one ECU.
struct Channel {
  std::vector<Feed> feeds;
  /// Only channels of the same group can share a request.
  std::size_t group = 0;
  /// What it adds to a reply; 0 where the length of a reply costs nothing.
  std::size_t reply_bytes = 0;
  /// Whether it may share a request at all.
  bool shareable = true;
  /// How many requests it takes, and how long each takes to be answered, where that is known.
  std::size_t requests = 1;
  base::Time latency{};
  /// The deadline that its inputs have by default, as far as the budget allows.
  std::optional<base::Time> period;
};

/// What the link offers. An input that no channel feeds is never asked for.
struct Supply {
  std::vector<Channel> channels;
  std::size_t channels_per_request = 1;
  /// Requests a second.
  double budget = 10;
  /// Inputs that come with every event unasked, as the time does.
  std::vector<lola::InputId> given_inputs;
  /// What it takes to go from a channel of one group to one of another.
  base::Time group_change{};
};

}  // namespace schedule
