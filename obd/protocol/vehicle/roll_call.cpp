#include "obd/protocol/vehicle/roll_call.hpp"

#include <algorithm>

namespace obd {
namespace {

constexpr unsigned requests_to_wait_for = 3;

}  // namespace

RollCall::RollCall(const Vehicle& vehicle, Pid pid) {
  for (const EcuProfile& profile : vehicle.ecus) {
    if (pid.is_standard() && profile.supported[pid.number]) {
      listing_.insert(profile.ecu);
    }
  }
}

bool RollCall::check(std::span<const EcuReading> readings) {
  for (const EcuReading& reading : readings) {
    answered_before_.insert(reading.ecu);
  }
  if (++requests_ > requests_to_wait_for) {
    listing_.clear();
  }
  const auto is_present = [&](Ecu ecu) {
    return std::ranges::count(readings, ecu, &EcuReading::ecu) > 0;
  };
  return std::ranges::all_of(answered_before_, is_present) &&
         std::ranges::all_of(listing_, is_present);
}

std::optional<double> merge(const Signal& signal, std::span<const EcuReading> readings,
                            bool all_answered) {
  double sum = 0;
  for (const EcuReading& reading : readings) {
    const std::optional<double> value = decode(signal, reading.data);
    all_answered = all_answered && value;
    sum += value.value_or(0);
  }
  if (signal.merge == Signal::Merge::any && sum > 0) {
    return 1;
  }
  return all_answered && !readings.empty() ? std::optional(sum) : std::nullopt;
}

}  // namespace obd
