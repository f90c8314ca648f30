#include "app/alerts/arrivals.hpp"

#include <algorithm>
#include <bit>

namespace app {
namespace {

/// One lost reply and some jitter do not make an input overdue.
constexpr int intervals_until_overdue = 3;

}  // namespace

void Arrivals::note(const lola::Event& event) {
  std::size_t first = 0;
  for (std::uint64_t present : event.present()) {
    for (; present != 0; present &= present - 1) {
      Latest& latest = latest_[first + static_cast<std::size_t>(std::countr_zero(present))];
      latest = {.time = event.time, .interval = event.time - latest.time};
    }
    first += lola::Event::inputs_per_word;
  }
}

bool Arrivals::have_dried_up(std::span<const lola::InputId> inputs, lola::Time since,
                             lola::Time now) const {
  return !inputs.empty() && std::ranges::all_of(inputs, [&](lola::InputId input) {
    const Latest& latest = latest_[lola::index(input)];
    return latest.time <= since && (now - latest.time) / intervals_until_overdue > latest.interval;
  });
}

}  // namespace app
