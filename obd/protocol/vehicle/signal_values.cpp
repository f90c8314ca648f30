#include "obd/protocol/vehicle/signal_values.hpp"

#include <algorithm>

#include "obd/protocol/vehicle/roll_call.hpp"

namespace obd {

std::optional<double> signal_value(const Signal& signal, const PidAnswers& answers,
                                   const Vehicle& vehicle) {
  if (signal.merge != Signal::Merge::none) {
    return merge(signal, answers.readings, answers.all_answered);
  }
  const auto latest = std::find_if(
      answers.readings.rbegin(), answers.readings.rend(),
      [&](const EcuReading& reading) { return may_be_same(reading.ecu, answers.believed); });
  if (latest == answers.readings.rend()) {
    return std::nullopt;
  }
  return decode(signal, latest->data, vehicle.scaling_of(answers.believed));
}

void PartValues::accept(std::size_t part, ByteView data) {
  parts_[part].value = decode(*parts_[part].signal, data);
  parts_[part].counts = true;
}

std::optional<double> PartValues::value_of(const Signal& computed) const {
  std::vector<double> values;
  for (const Part& part : parts_) {
    if (!part.counts) {
      continue;
    }
    if (!part.value) {
      return std::nullopt;
    }
    values.push_back(*part.value);
  }
  return compute(computed, values);
}

}  // namespace obd
