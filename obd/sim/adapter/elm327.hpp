#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "obd/sim/car/request_counter.hpp"
#include "obd/sim/setup.hpp"

namespace obd::sim {

/// An ELM327 plugged into the simulated car: bytes in, timed bytes out. It has no clock; `now`
/// starts at 0 with the drive and never goes back. It starts connected.
class Elm327 {
 public:
  /// The drive runs `drive_speed` times as fast as `now`; the adapter and the ECUs do not.
  explicit Elm327(const Setup& setup, double drive_speed = 1);
  ~Elm327();

  /// False while the adapter is unplugged or its network is down.
  bool reachable(Time now) const;
  /// A host opens the port anew. Returns reachable().
  bool connect(Time now);
  /// The far end has closed the connection: the host reads end-of-file until it connects again.
  bool hung_up(Time now);
  /// The rate of the host's serial port. At a wrong rate both sides see junk. Zero, the default,
  /// suits any adapter, as over TCP.
  void set_host_baud(unsigned baud);

  void receive(std::string_view bytes, Time now);
  /// When transmit(), hung_up() or reachable() may next have news, if nothing more is received.
  std::optional<Time> next_event() const;
  /// The bytes that have reached the host by `now`; may be empty.
  std::string transmit(Time now);

  const RequestCounter& counter() const;

 private:
  class Chip;

  std::unique_ptr<Chip> chip_;
};

}  // namespace obd::sim
