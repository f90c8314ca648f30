#pragma once

#include <optional>
#include <set>
#include <span>

#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// Knows which ECUs owe an answer for a PID that all of them are asked for.
class RollCall {
 public:
  RollCall(const Vehicle& vehicle, Pid pid);

  /// Takes the answers to one request, and says whether all are there. An ECU that lists the PID,
  /// yet never gives it, is not waited for beyond the first few requests.
  bool check(std::span<const EcuReading> readings);

 private:
  std::set<Ecu> answered_before_;
  std::set<Ecu> listing_;
  unsigned requests_ = 0;
};

/// The value of a signal that is merged over ECUs. Unless they have all answered, only a "yes" is
/// certain.
std::optional<double> merge(const Signal& signal, std::span<const EcuReading> readings,
                            bool all_answered);

}  // namespace obd
