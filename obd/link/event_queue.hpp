#pragma once

#include <deque>
#include <utility>

#include "obd/link/events.hpp"

namespace obd {

/// What a link has yet to tell its user, and the state that it told last.
struct EventQueue {
  std::deque<LinkEvent> waiting;
  StateChanged told;

  void push(LinkEvent event) { waiting.push_back(std::move(event)); }
  /// Leaves out a repeat.
  void push_state(Time now, StateChanged change) {
    if (change.state != told.state || change.detail != told.detail) {
      told = std::move(change);
      push({now, told});
    }
  }
};

}  // namespace obd
