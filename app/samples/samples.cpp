#include "app/samples/samples.hpp"

#include <algorithm>
#include <cmath>

namespace app {
namespace {

std::vector<lola::TypeKind> kinds_of(const WantedSignals& wanted) {
  std::vector<lola::TypeKind> kinds;
  kinds.reserve(wanted.size());
  for (const WantedSignal& signal : wanted.list) {
    kinds.push_back(signal.type.kind);
  }
  return kinds;
}

}  // namespace

double converted(const obd::Conversion& convert, double value) {
  constexpr double grain = 1e9;
  return convert == obd::Conversion{} ? value : std::round(convert(value) * grain) / grain;
}

Content content_with(const obd::Signal* signal) {
  return signal == nullptr || signal->is_polled() ? Content::reading_of_the_car : Content::values;
}

Samples::Samples(const WantedSignals& wanted) : ValueRow(kinds_of(wanted)) {}

Time Samples::read_at(SignalId signal) const {
  const auto earlier = std::ranges::find(read_earlier, signal, &std::pair<SignalId, Time>::first);
  return earlier == read_earlier.end() ? time : earlier->second;
}

}  // namespace app
