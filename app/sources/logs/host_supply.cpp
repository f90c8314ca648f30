#include "app/sources/logs/host_supply.hpp"

#include <utility>

namespace app::traces {
namespace {

/// By then the car's last readings no longer count as fresh.
constexpr base::Time first_beat = std::chrono::seconds(30);
/// A clock that jumps by decades must not take minutes to replay.
constexpr base::Time longest_filled_pause = std::chrono::days(31);

}  // namespace

bool HostSupply::next(lola::Event& event, const Reader& read) {
  if (!waiting_) {
    if (!read(event)) {
      return false;
    }
    waiting_ = event;
  }
  if (beat_in_pause(event)) {
    return true;
  }
  event = *std::exchange(waiting_, std::nullopt);
  if (!event.empty()) {
    for (const lola::InputId input : std::vector(inputs_.inputs())) {
      if (event.has(input)) {
        inputs_.leave_out(input);
      }
    }
    trip_.note_reading(event.time, inputs_.speed_in(event));
    inputs_.fill({calendar_(event.time), false, trip_}, event);
    last_reading_ = event.time;
    next_beat_ = event.time + first_beat;
  }
  if (next_beat_ < event.time && last_reading_) {
    // A row without values has moved the clock past it.
    next_beat_ += (event.time - next_beat_) / host::beat * host::beat + host::beat;
  }
  return true;
}

bool HostSupply::beat_in_pause(lola::Event& event) {
  const bool is_due = last_reading_ && waiting_->time - *last_reading_ >= host::trip_pause &&
                      next_beat_ < waiting_->time &&
                      next_beat_ - *last_reading_ <= longest_filled_pause;
  if (!is_due || !inputs_.needs_beats()) {
    return false;
  }
  event.clear();
  event.time = std::exchange(next_beat_, next_beat_ + host::beat);
  inputs_.fill({calendar_(event.time), true, trip_}, event);
  return true;
}

}  // namespace app::traces
