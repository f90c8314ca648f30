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
  /// Bit, form or stuffing errors, as a wrong bitrate causes.
  errors,
  off,
};

using Input = std::variant<CanFrame, Confirmed, BusEvent>;

/// What the kernel lets through.
enum class Filter {
  /// Errors and the traffic of a tester: replies, and the confirmation of its requests.
  diagnostic,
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
  /// Nothing if no more is waiting.
  std::optional<Input> receive();

 private:
  Error failure(int error_number) const;

  std::string interface_;
  base::Descriptor socket_;
};

}  // namespace obd::can
