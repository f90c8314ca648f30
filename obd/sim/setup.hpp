#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "obd/signals/catalogue.hpp"
#include "obd/sim/drive/drive.hpp"
#include "obd/sim/fault.hpp"
#include "obd/sim/profile.hpp"
#include "obd/transcript/transcript.hpp"

namespace obd::sim {

/// Lets a test see what really happened in the car.
struct Observer {
  /// A request reached the bus; the adapter's keep-alives count.
  std::function<void(Time)> request;
  /// An ECU put a value into a reply. It is given as a right decoder would read it.
  std::function<void(Time, const Signal&, double)> value;
};

/// All that decides what the simulator does. Equal set-ups and inputs give equal outputs.
struct Setup {
  /// Null is the built-in scenario. The car supports the signals of its drive, and PID 01.
  std::shared_ptr<const Drive> drive;
  /// If set, the car answers as it did in this report of a scan. So does the adapter, if it had
  /// one.
  std::shared_ptr<const Transcript> report;
  /// Starts the drive again whenever it ends.
  bool loop = false;
  Catalogue catalogue;
  Profile car;
  /// From the end of a request to the engine ECU's reply, which holds the values of that instant.
  Time latency = std::chrono::milliseconds(20);
  /// Of the adapter's serial port. Zero makes its bytes take no time.
  unsigned baud = 38400;
  Faults faults;
  std::uint64_t seed = 1;
  /// Simulated seconds to a real one; absent for virtual time. The machines ignore it: whoever
  /// drives them owns the clock.
  std::optional<double> pace = 1;
  Observer observer;
};

/// The drive of `setup`, or else the built-in scenario.
const Drive& drive_of(const Setup& setup);

/// Whether the set-up has a report that was made through an ELM327.
bool plays_an_adapter(const Setup& setup);

/// When the drive ends; nothing if it loops.
std::optional<Time> end_of(const Setup& setup);

}  // namespace obd::sim
