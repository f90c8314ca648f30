#pragma once

#include <optional>

#include "obd/can/socket.hpp"

namespace obd::can {

/// What a controller's error frames have told so far.
class ErrorState {
 public:
  /// False if the event only says that no node is awake to acknowledge.
  bool accept(BusEvent event) {
    lacks_acknowledgement_ = lacks_acknowledgement_ || event == BusEvent::unacknowledged;
    is_bus_off_ = is_bus_off_ || event == BusEvent::off;
    return event != BusEvent::unacknowledged &&
           (event != BusEvent::send_errors_rising || !lacks_acknowledgement_);
  }

  bool is_bus_off() const { return is_bus_off_; }
  /// Counts an attempt that has ended in bus-off at a bitrate that has worked before. True if that
  /// bitrate is now in doubt.
  bool count_bus_off() { return ++bus_offs_ >= bus_offs_until_doubt; }
  void note_restart() { is_bus_off_ = false; }
  void note_answer() {
    lacks_acknowledgement_ = false;
    bus_offs_ = 0;
  }

  /// An error between requests keeps the next attempt from being sent, unless a sound frame
  /// follows.
  void note_at_rest(BusEvent event) { at_rest_ = event; }
  std::optional<BusEvent> at_rest() const { return at_rest_; }
  void clear_at_rest() { at_rest_.reset(); }

 private:
  /// One may be a loose wire. More are another car, at another bitrate.
  static constexpr unsigned bus_offs_until_doubt = 3;

  /// The controller reports missing acknowledgements, which explain its rising count of send
  /// errors.
  bool lacks_acknowledgement_ = false;
  bool is_bus_off_ = false;
  unsigned bus_offs_ = 0;
  std::optional<BusEvent> at_rest_;
};

}  // namespace obd::can
