#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "obd/signals/catalogue.hpp"
#include "obd/transcript/transcript.hpp"

namespace obd {

/// SAE J1979 allows no more in one request.
constexpr std::size_t max_pids_per_request = 6;

struct ParkingOptions {
  /// Off, the link never sleeps: for a bench, not for a car.
  bool enabled = true;
  /// How long a car that still answers may stand with its engine off. Longer than any red light.
  std::chrono::nanoseconds standstill = std::chrono::minutes(5);
  /// Whether voltage and bus traffic wake the link. Link::wake() always does.
  bool passive_wake = true;
  /// Asks a parked car this often, which keeps it awake and can set off its alarm.
  std::optional<std::chrono::nanoseconds> probe_every;
  /// Goes on asking an electric car for as long as it charges.
  bool watch_charging = false;
  /// What a profile has to tell parking by, with its equivalents; see take_signs_from().
  std::optional<Signal> speed;
  std::optional<Signal> is_charging;
  /// The profile is of a car with a traction battery, which may never show an rpm.
  bool is_electric = false;

  void take_signs_from(const Catalogue& catalogue);
};

struct LinkOptions {
  /// Requests a second. No one-second window on the vehicle bus holds more, rounded up.
  double budget = 10;
  std::size_t max_pids = max_pids_per_request;

  /// Each of these three is found by trying, unless it is given.
  std::optional<Protocol> protocol;
  std::optional<unsigned> baud;
  std::optional<std::uint32_t> bitrate;

  /// The least that an ECU is given to answer.
  std::chrono::nanoseconds ecu_timeout{};
  bool functional_flow_control = false;
  ParkingOptions parking;
  /// The file for the raw dialogue; empty for none.
  std::string wire_log;
  /// Is given the same dialogue, if it is set.
  std::function<void(const WireEntry&)> on_wire;
};

}  // namespace obd
