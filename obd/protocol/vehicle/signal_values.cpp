#include "obd/protocol/vehicle/signal_values.hpp"

#include <ranges>

#include "obd/protocol/vehicle/roll_call.hpp"

namespace obd {

std::optional<double> signal_value(const Signal& signal, const PidAnswers& answers,
                                   const Vehicle& vehicle) {
  if (signal.merge != Signal::Merge::none) {
    return merge(signal, answers.readings, answers.all_answered);
  }
  for (const EcuReading& reading : std::views::reverse(answers.readings)) {
    if (may_be_same(reading.ecu, answers.believed)) {
      return decode(signal, reading.data, vehicle.scaling_of(answers.believed));
    }
  }
  return std::nullopt;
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
