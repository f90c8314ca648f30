#include "app/pipeline/alerts/arrivals.hpp"

#include <algorithm>

namespace app {
namespace {

/// One lost reply and some jitter do not make an input overdue.
constexpr int intervals_until_overdue = 3;

}  // namespace

void Arrivals::note(const lola::Event& event) {
  event.for_each_input([&](lola::InputId input) {
    Latest& latest = latest_[lola::index(input)];
    if (latest.time) {
      const lola::Time interval = event.time - *latest.time;
      latest.rhythm = std::min(interval, latest.interval);
      latest.interval = interval;
    }
    latest.time = event.time;
  });
}

bool Arrivals::has_dried_up(lola::InputId input, lola::Time since, lola::Time now) const {
  const Latest& latest = latest_[lola::index(input)];
  return latest.time && *latest.time <= since &&
         (now - *latest.time) / intervals_until_overdue > latest.rhythm;
}

}  // namespace app
