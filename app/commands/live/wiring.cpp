#include "app/commands/live/wiring.hpp"

#include <algorithm>
#include <cmath>

namespace app {
namespace {

obd::WantedIndex want(Wiring& wiring, const obd::Signal& signal) {
  const auto found = std::ranges::find(wiring.signals, signal);
  const auto position = static_cast<obd::WantedIndex>(found - wiring.signals.begin());
  if (found == wiring.signals.end()) {
    wiring.signals.push_back(signal);
    wiring.inputs.emplace_back();
    if (signal.is<obd::HostValue>()) {
      wiring.from_host.push_back(position);
    } else if (signal.comes_from(obd::PushedValue::code_lists)) {
      wiring.from_code_lists.push_back(position);
    }
  }
  return position;
}

double range_of(const Binding& binding) {
  const obd::Limits limits = obd::limits(*binding.signal);
  return std::abs(binding.convert(limits.most) - binding.convert(limits.least));
}

}  // namespace

Wiring wire(const Rules& rules, bool watch_lamp) {
  Wiring wiring;
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    if (const std::optional<Binding>& binding = rules.bindings[position]) {
      obd::Signal signal = *binding->signal;
      if (binding->exact) {
        signal.equivalents.clear();
      }
      const obd::WantedIndex wanted = want(wiring, signal);
      wiring.inputs[wanted].push_back(lola::id_at<lola::InputId>(position));
    }
  }
  if (watch_lamp) {
    wiring.lamp = want(wiring, *rules.catalogue.find("mil"));
    wiring.code_count = want(wiring, *rules.catalogue.find("dtc_count"));
  }
  return wiring;
}

schedule::Supply supply_of(const obd::Discovered& car, const Wiring& wiring, const Rules& rules,
                           double budget) {
  schedule::Supply supply{.channels_per_request = car.max_channels,
                          .budget = budget,
                          .group_change = car.ecu_change_time};
  for (const obd::Channel& offered : car.channels) {
    schedule::Channel channel{.group = offered.group,
                              .reply_bytes = offered.reply_bytes,
                              .shareable = offered.shareable,
                              .requests = offered.requests,
                              .latency = offered.duration,
                              .period = offered.period};
    for (const obd::WantedIndex signal : offered.signals) {
      for (const lola::InputId input : wiring.inputs[signal]) {
        channel.feeds.push_back({input, range_of(*rules.binding(input))});
      }
    }
    supply.channels.push_back(std::move(channel));
  }
  for (const obd::WantedIndex signal : wiring.from_host) {
    std::ranges::copy(wiring.inputs[signal], std::back_inserter(supply.given_inputs));
  }
  return supply;
}

}  // namespace app
