#pragma once

#include <memory>
#include <optional>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/sim/car/request_counter.hpp"
#include "obd/sim/setup.hpp"

namespace obd::sim {

/// The simulated car's CAN bus: frames in, timed frames out. It has no clock; `now` starts at 0
/// with the drive and never goes back. The profile's protocol must be one of CAN.
class CanBus {
 public:
  /// The drive runs `drive_speed` times as fast as `now`; the ECUs do not.
  explicit CanBus(const Setup& setup, double drive_speed = 1);
  ~CanBus();

  /// False if no node acknowledges the frame, which a socket would come to report as ENOBUFS.
  bool receive(const CanFrame& frame, Time now);
  /// When transmit() next has a frame, if nothing more is received.
  std::optional<Time> next_event() const;
  /// The next frame that is due by `now`: a reply, or the car's own traffic while it is on.
  std::optional<CanFrame> transmit(Time now);

  const RequestCounter& counter() const;

 private:
  class Nodes;

  std::unique_ptr<Nodes> nodes_;
};

}  // namespace obd::sim
