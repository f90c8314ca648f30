#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "obd/sim/car/request_counter.hpp"
#include "obd/sim/setup.hpp"

namespace obd::sim {

/// An adapter as its host sees it: bytes in, timed bytes out. It has no clock; `now` starts at 0
/// with the drive and never goes back. It starts connected.
class Adapter {
 public:
  virtual ~Adapter() = default;

  /// False while the adapter is unplugged or its network is down.
  virtual bool reachable(Time now) const = 0;
  /// A host opens the port anew. Returns reachable().
  virtual bool connect(Time now) = 0;
  /// The host closes the port.
  virtual void disconnect() = 0;
  /// The far end has closed the connection: the host reads end-of-file until it connects again.
  virtual bool hung_up(Time now) = 0;
  /// The rate of the host's serial port. At a wrong rate both sides see junk. Zero, the default,
  /// suits any adapter, as over TCP.
  virtual void set_host_baud(unsigned baud) = 0;

  virtual void receive(std::string_view bytes, Time now) = 0;
  /// When transmit(), hung_up() or reachable() may next have news, if nothing more is received.
  virtual std::optional<Time> next_event() const = 0;
  /// The bytes that have reached the host by `now`; may be empty.
  virtual std::string transmit(Time now) = 0;

  virtual const RequestCounter& counter() const = 0;
};

/// The adapter of the set-up's report, or else a simulated ELM327. The drive runs `drive_speed`
/// times as fast as `now`.
std::unique_ptr<Adapter> make_adapter(const Setup& setup, double drive_speed = 1);

}  // namespace obd::sim
