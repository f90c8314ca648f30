#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "obd/sim/adapter/firmware.hpp"

namespace obd::sim {

/// A fault of the power or the connection begins or ends.
struct FaultEdge {
  Time time{};
  Fault fault{};
  bool begins = false;
};

/// An ELM327 plugged into the simulated car: bytes in, timed bytes out. It has no clock; `now`
/// starts at 0 with the drive and never goes back. It starts connected.
class Elm327 {
 public:
  /// The drive runs `drive_speed` times as fast as `now`; the adapter and the ECUs do not.
  explicit Elm327(const Setup& setup, double drive_speed = 1);
  Elm327(const Elm327&) = delete;

  /// False while the adapter is unplugged or its network is down.
  bool reachable(Time now) const { return !has(Fault::unplug, now) && !has(Fault::half_open, now); }
  /// A host opens the port anew. Returns reachable().
  bool connect(Time now);
  /// The far end has closed the connection: the host reads end-of-file until it connects again.
  bool hung_up(Time now);
  /// The rate of the host's serial port. At a wrong rate both sides see junk. Zero, the default,
  /// suits any adapter, as over TCP.
  void set_host_baud(unsigned baud) { garbled_ = baud != 0 && baud_ != 0 && baud != baud_; }

  void receive(std::string_view bytes, Time now);
  /// When transmit(), hung_up() or reachable() may next have news, if nothing more is received.
  std::optional<Time> next_event() const;
  /// The bytes that have reached the host by `now`; may be empty.
  std::string transmit(Time now);

  const RequestCounter& counter() const { return car_.counter(); }

 private:
  enum class Connection : std::uint8_t { open, half_open, closed };

  bool has(Fault fault, Time now) const { return car_.timeline().has(fault, now); }

  std::optional<Time> next_edge() const;
  void advance(Time now);
  void pass(const FaultEdge& edge);

  Car car_;
  unsigned baud_;
  SerialLine line_;
  Firmware firmware_{car_, line_};
  std::vector<FaultEdge> edges_;
  std::size_t passed_ = 0;
  Connection connection_ = Connection::open;
  bool garbled_ = false;
};

}  // namespace obd::sim
