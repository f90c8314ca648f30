#pragma once

#include <string>
#include <vector>

#include "core/schedule/plan/task.hpp"
#include "core/schedule/supply.hpp"

namespace schedule {

/// Wording them takes longer than choosing does.
enum class Reasons { given, left_out };

struct Request {
  std::vector<ChannelIndex> channels;
  /// Why each channel was chosen, for people to read; empty unless reasons are given.
  std::string reason;
};

/// Requests to send one after the other. All their replies reach the monitor as one event.
struct Cycle {
  /// When to send the first. It can lie up to one request's time ahead, to land just after a
  /// verdict is expected to change.
  Time due{};
  std::vector<Request> requests;
};

}  // namespace schedule
