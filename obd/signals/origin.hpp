#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "obd/signals/ecu_address.hpp"
#include "obd/signals/pid.hpp"

namespace obd {

/// An ECU is asked for it, which takes a place in a request.
struct DiagnosticRead {
  Pid pid;
  /// Absent: discovery finds the ECU to believe.
  std::optional<EcuAddress> ecu;

  auto operator<=>(const DiagnosticRead&) const = default;
};

/// It is worked out from the signal's parts, which may take several requests.
struct Computed {
  enum class Kind { formula, least, most, spread };

  Kind kind{};

  bool operator==(const Computed&) const = default;
};

/// It has no read of its own, so only an equivalent can give it a value.
struct NoRead {
  /// For the user, if no equivalent does.
  std::string cause;

  bool operator==(const NoRead&) const = default;
};

/// The adapter measures it at the port, which takes a turn of the budget.
struct AdapterVoltage {
  bool operator==(const AdapterVoltage&) const = default;
};

/// The host knows it at any moment, so it comes with every event, at no cost.
struct HostValue {
  enum class Kind { hour, weekday, parked, trip_time, trip_distance };

  Kind kind{};

  bool operator==(const HostValue&) const = default;
};

/// It comes unasked, in an event of its own, at no cost.
struct PushedValue {
  /// The names of the sources that obdmon has.
  static constexpr std::string_view receiver = "gps";
  static constexpr std::string_view code_lists = "codes";

  /// The name of the source that sends it.
  std::string source;

  bool operator==(const PushedValue&) const = default;
};

/// Where a signal's values come from.
using Origin =
    std::variant<DiagnosticRead, Computed, NoRead, AdapterVoltage, HostValue, PushedValue>;

}  // namespace obd
