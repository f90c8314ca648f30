#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace app::state {

/// The numbers are part of the spool's format.
enum class MessageKind { telemetry = 0, status = 1, alert = 2, loss_report = 3 };

/// A full spool gives up the oldest of each kind in turn.
inline constexpr std::array order_of_dropping{MessageKind::telemetry, MessageKind::status,
                                              MessageKind::alert, MessageKind::loss_report};
/// Freeing a tenth at a time keeps a full spool from being rewritten for every message.
constexpr std::uint64_t size_after_dropping(std::uint64_t max_bytes) {
  return max_bytes - max_bytes / 10;
}

/// Telemetry waits apart, so that a backlog of it never delays an alert.
enum class Lane { records, telemetry };

/// A record on its way to the server, kept as it will be sent so that a repeat is identical.
struct Message {
  MessageKind kind{};
  std::string topic;
  std::string payload;
  bool retained = false;
};

/// Grows with every message of an outbox.
using Sequence = std::int64_t;

struct PendingMessage {
  Sequence sequence = 0;
  Message message;
};

/// Messages that will never reach the server.
struct Losses {
  std::uint64_t alerts = 0;
  std::uint64_t statuses = 0;
  std::uint64_t telemetry = 0;

  Losses& add(MessageKind kind, std::uint64_t count);
  Losses& operator+=(const Losses& more);
  bool operator==(const Losses&) const = default;

  std::uint64_t total() const { return alerts + statuses + telemetry; }
  /// The `detail` of the status that reports them.
  std::string describe(std::string_view server) const;
};

}  // namespace app::state
