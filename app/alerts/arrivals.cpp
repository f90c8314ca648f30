#include "app/alerts/arrivals.hpp"

namespace app {
namespace {

/// One lost reply and some jitter do not make an input overdue.
constexpr int intervals_until_overdue = 3;

}  // namespace

void Arrivals::note(const lola::Event& event) {
  event.for_each_input([&](lola::InputId input) {
    Latest& latest = latest_[lola::index(input)];
    latest.interval = event.time - latest.time;
    latest.time = event.time;
    latest.exists = true;
  });
}

bool Arrivals::has_dried_up(lola::InputId input, lola::Time since, lola::Time now) const {
  const Latest& latest = latest_[lola::index(input)];
  return latest.exists && latest.time <= since &&
         (now - latest.time) / intervals_until_overdue > latest.interval;
}

}  // namespace app
