#include "app/state/spool/message.hpp"

#include <fmt/core.h>

namespace app::state {

Losses& Losses::add(MessageKind kind, std::uint64_t count) {
  if (kind == MessageKind::alert) {
    alerts += count;
  } else if (kind == MessageKind::telemetry) {
    telemetry += count;
  } else {
    statuses += count;
  }
  return *this;
}

Losses& Losses::operator+=(const Losses& more) {
  alerts += more.alerts;
  statuses += more.statuses;
  telemetry += more.telemetry;
  return *this;
}

std::string Losses::describe(std::string_view server) const {
  return fmt::format(
      "lost {} alerts, {} statuses and {} telemetry messages: "
      "dropped from a full spool, or rejected by {}",
      alerts, statuses, telemetry, server);
}

}  // namespace app::state
