#include "app/alerts/arrivals.hpp"

#include <algorithm>

namespace app {
namespace {

/// One lost reply and some jitter do not make an input overdue.
constexpr int intervals_until_overdue = 3;

}  // namespace

void Arrivals::note(const lola::Event& event) {
  event.for_each_input([&](lola::InputId input) {
    Latest& latest = latest_[lola::index(input)];
    latest = {.time = event.time, .interval = event.time - latest.time};
  });
}

bool Arrivals::have_dried_up(std::span<const lola::InputId> inputs, lola::Time since,
                             lola::Time now) const {
  return !inputs.empty() && std::ranges::all_of(inputs, [&](lola::InputId input) {
    const Latest& latest = latest_[lola::index(input)];
    return latest.time <= since && (now - latest.time) / intervals_until_overdue > latest.interval;
  });
}

}  // namespace app
