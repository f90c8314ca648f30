#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <variant>

#include "core/base/descriptor.hpp"
#include "obd/protocol/bus/can_frame.hpp"

namespace obd::can {

/// what() names the cause and, where a user can mend it, what to do.
class Error : public std::runtime_error {
 public:
  Error(const std::string& message, bool needs_user)
      : std::runtime_error(message), needs_user_(needs_user) {}

  bool needs_user() const { return needs_user_; }

 private:
  bool needs_user_;
};

/// A frame of our own, once it has really gone out.
struct Confirmed {};

/// What a controller's error frame reports.
enum class BusEvent {
  /// No other node is awake.
  unacknowledged,
  /// A bit, form or stuffing error, as a wrong bitrate causes.
  errors,
  /// An error counter has passed 96 or 128. It is all that some controllers tell, the MCP2515 among
  /// them. The one for sending also rises while no node acknowledges.
  receive_errors_rising,
  send_errors_rising,
  off,
};

using Input = std::variant<CanFrame, Confirmed, BusEvent>;

/// What the kernel lets through.
enum class Filter {
  /// Errors and the traffic of a tester: replies, and the confirmation of its requests.
  diagnostic,
  /// The same, with the ids that makers use for diagnosis.
  makers_diagnostic,
  everything,
  nothing,
};

/// A raw CAN socket that never blocks. Its calls throw Error, as when the interface goes away.
class Socket {
 public:
  /// It starts with every data frame of others, and neither errors nor confirmations.
  explicit Socket(std::string interface);

  /// To wait on; it remains this socket's.
  int descriptor() const { return socket_.get(); }

  void set_filter(Filter filter);

  /// False if the interface's queue is full, as it gets when nobody acknowledges.
  bool send(const CanFrame& frame);
  /// For a simulation: what a controller reports once its receive errors have passed 128.
  void report_error_passive();
  /// Nothing if no more is waiting.
  std::optional<Input> receive();

 private:
  Error failure(int error_number) const;
  std::optional<BusEvent> counter_event(std::uint8_t status);

  std::string interface_;
  base::Descriptor socket_;
  /// The controller's last report was of counters past 128, so one of 96 means that they fall.
  bool error_passive_ = false;
};

}  // namespace obd::can
