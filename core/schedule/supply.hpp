#pragma once

#include <cstddef>
#include <vector>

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
};

/// What the link offers. An input that no channel feeds is never asked for.
struct Supply {
  std::vector<Channel> channels;
  std::size_t channels_per_request = 1;
  /// Requests a second.
  double budget = 10;
  /// Inputs that come with every event unasked, as the time does.
  std::vector<lola::InputId> given_inputs;
};

}  // namespace schedule
