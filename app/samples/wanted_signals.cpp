#include "app/samples/wanted_signals.hpp"

#include <utility>

namespace app {

WantedSignal WantedSignal::of(const obd::Signal& signal) {
  lola::Type type = lola::Type::float64();
  if (signal.kind == obd::Signal::Kind::text) {
    type = lola::Type::string();
  } else if (signal.kind == obd::Signal::Kind::flag) {
    type = lola::Type::boolean();
  }
  return {.name = signal.name, .signal = &signal, .type = type, .assumed_unit = signal.unit};
}

obd::Signal WantedSignal::to_read() const {
  obd::Signal copy = *signal;
  if (is_exact) {
    copy.equivalents.clear();
  }
  return copy;
}

std::optional<obd::HostValue::Kind> WantedSignal::host_kind() const {
  const auto* host = signal != nullptr ? std::get_if<obd::HostValue>(&signal->origin) : nullptr;
  return host != nullptr ? std::optional(host->kind) : std::nullopt;
}

SignalId WantedSignals::add(WantedSignal wanted) {
  list.push_back(std::move(wanted));
  return lola::id_at<SignalId>(size() - 1);
}

std::optional<SignalId> WantedSignals::find(const WantedSignal& wanted) const {
  for (std::size_t position = 0; wanted.signal != nullptr && position < size(); ++position) {
    if (list[position].is_alike(wanted)) {
      return lola::id_at<SignalId>(position);
    }
  }
  return std::nullopt;
}

}  // namespace app
