#pragma once

#include <deque>
#include <map>
#include <optional>

#include "obd/protocol/bus/isotp.hpp"
#include "obd/sim/car/car.hpp"

namespace obd::sim {

/// The simulated car's CAN bus: frames in, timed frames out. It has no clock; `now` starts at 0
/// with the drive and never goes back. The profile's protocol must be one of CAN.
class CanBus {
 public:
  /// The drive runs `drive_speed` times as fast as `now`; the ECUs do not.
  explicit CanBus(const Setup& setup, double drive_speed = 1);
  CanBus(const CanBus&) = delete;

  /// False if no node acknowledges the frame, which a socket would come to report as ENOBUFS.
  bool receive(const CanFrame& frame, Time now);
  /// Then a frame that is sent causes errors.
  bool has_other_bitrate(Time now) const { return car_.timeline().has(Fault::wrong_bitrate, now); }
  /// When transmit() next has a frame, if nothing more is received.
  std::optional<Time> next_event() const;
  /// The next frame that is due by `now`: a reply, or the car's own traffic while it is on.
  std::optional<CanFrame> transmit(Time now);

  const RequestCounter& counter() const { return car_.counter(); }

 private:
  /// The rest of a long reply, which waits for flow control.
  struct Transfer {
    std::deque<CanFrame> frames;
    /// When the frame that the tester must answer goes out.
    Time since{};
  };

  void accept_for_maker(const EcuAddress& ecu, const CanFrame& frame, Time now);
  void accept_request(const CanFrame& frame, Time now);
  void send(const Reply& reply);
  void resume(const CanFrame& control, Time now);
  void send_block(Transfer& transfer, const CanFrame& control, Time now);

  Car car_;
  CanId functional_;
  std::optional<Time> next_traffic_;
  std::multimap<Time, CanFrame> outbox_;
  std::map<CanId, isotp::Reassembler> requests_;
  std::map<CanId, Transfer> transfers_;
};

}  // namespace obd::sim
