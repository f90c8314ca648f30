#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "obd/protocol/services/exchange.hpp"
#include "obd/protocol/transport/gate.hpp"

namespace obd {

/// Why a device cannot be used.
struct DeviceError {
  std::string detail;
  /// Waiting will not help, and the detail says what to do.
  bool needs_user = false;
};

/// Ends Transport::open().
struct Opened {
  /// What the adapter calls itself, or the CAN interface.
  std::string adapter;
  /// Nothing if the adapter cannot measure it.
  std::optional<double> volts;
  /// Those worth trying, the likeliest first.
  std::vector<Protocol> protocols;
  /// It can search, and has a protocol of its own to start on.
  bool can_search = false;
  bool hears_traffic = false;
};

/// Ends Transport::read_voltage() and Transport::stop_traffic().
struct Measured {
  std::optional<double> volts;
};

/// A listening transport has heard other nodes on the bus.
struct TrafficHeard {};

/// Ends whatever was under way. Only open() helps.
struct Lost {
  enum class Cause { gone, restarted, brown_out };

  DeviceError error;
  Cause cause = Cause::gone;
  /// The device had answered since it was opened.
  bool has_answered = false;
};

/// The error of a request that the gate has stopped.
inline constexpr std::string_view denied_by_gate = "the transmit gate denies the request";

using Report = std::variant<Opened, Reply, Measured, TrafficHeard, Lost>;

/// Carries requests to the vehicle bus: an ELM327 or a CAN controller. It does one job at a time,
/// which ends in one report, and it has no clock: call poll() on input and at the deadline.
class Transport {
 public:
  virtual ~Transport() = default;

  /// Opens the device, or starts afresh with one that is open. Sends nothing to the car.
  virtual void open(Time now) = 0;
  /// Puts the request on the bus once, no sooner than now.
  virtual void send(const Request& request, Time now) = 0;
  virtual void read_voltage(Time now) = 0;
  /// Stops all traffic to the car, keep-alives included, until the next attempt.
  virtual void stop_traffic(Time now) = 0;
  /// Drops the job under way and lets go of the device.
  virtual void close() = 0;

  virtual std::optional<Report> poll(Time now) = 0;
  virtual Time deadline() const = 0;

  /// All that it writes must pass here.
  gate::Gate& gate() { return gate_; }

 private:
  gate::Gate gate_;
};

}  // namespace obd
