#pragma once

#include <vector>

#include "core/schedule/reason.hpp"
#include "core/schedule/supply.hpp"

namespace schedule {

struct Request {
  std::vector<ChannelIndex> channels;
  /// One for each task that has put a channel in.
  std::vector<Reason> reasons;
};

/// Requests to send one after the other. All their replies reach the monitor as one event.
struct Cycle {
  /// When to send the first. It can lie up to one request's time ahead, to land just after a
  /// verdict is expected to change.
  Time due{};
  std::vector<Request> requests;
};

}  // namespace schedule
