#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace app::fleet {

/// In the order in which a full spool gives them up. The numbers are part of the spool's format.
enum class MessageKind { telemetry = 0, status = 1, alert = 2, loss_report = 3 };

/// A record on its way to the server, kept as it will be sent so that a repeat is identical.
struct Message {
  MessageKind kind{};
  std::string topic;
  std::string payload;
  bool retained = false;
};

/// Messages that will never reach the server.
struct Losses {
  std::uint64_t alerts = 0;
  std::uint64_t statuses = 0;
  std::uint64_t telemetry = 0;

  void add(MessageKind kind, std::uint64_t count);
  Losses& operator+=(const Losses& more);
  bool operator==(const Losses&) const = default;

  std::uint64_t total() const { return alerts + statuses + telemetry; }
  /// The `detail` of the status that reports them.
  std::string describe(std::string_view server) const;
};

}  // namespace app::fleet
