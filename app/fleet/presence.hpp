#pragma once

#include "app/records/record.hpp"

namespace app::fleet {

/// Whether the record gives the state of the vehicle as a whole. The broker retains the latest
/// such status, and the last will replaces it.
inline bool is_presence(const Record& record) {
  const auto* status = std::get_if<Status>(&record.body);
  if (status == nullptr || !status->signal.empty()) {
    return false;
  }
  switch (status->state) {
    case StatusState::connecting:
    case StatusState::online:
    case StatusState::offline:
    case StatusState::asleep:
    case StatusState::stopped:
      return true;
    default:
      return false;
  }
}

}  // namespace app::fleet
