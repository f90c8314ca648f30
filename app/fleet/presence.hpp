#pragma once

#include "app/records/record.hpp"

namespace app::fleet {

/// Whether the record gives the state of the vehicle as a whole. The broker retains the latest
/// such status, and the last will replaces it. An overloaded link is still there, so that is none.
inline bool is_presence(const Record& record) {
  const auto* status = std::get_if<Status>(&record.body);
  return status != nullptr && status->link() != nullptr && *status->link() != LinkState::overloaded;
}

}  // namespace app::fleet
