#pragma once

#include <chrono>
#include <optional>

#include "app/samples/samples.hpp"

namespace app {

/// A pause in the car's readings that is this long, or longer, ends a trip.
inline constexpr Time trip_pause = std::chrono::seconds(60);

/// The one definition of when the car is in use: from a reading to the last one before it is parked
/// or pauses for `trip_pause`. Nothing is a reading while the source says that it is parked.
class PresenceTracker {
 public:
  void state(Presence presence) { stated_ = presence; }
  /// Whether the source tells the presence, as a link and a recording do.
  bool is_stated() const { return stated_.has_value(); }
  bool admits_readings() const { return stated_ != Presence::parked; }

  void note_reading(Time now) {
    last_reading_ = now;
    use_ends_ = now + trip_pause;
  }
  void end_use() { use_ends_ = base::never; }

  bool is_in_use() const { return use_ends_ != base::never; }
  /// When silence would end the use.
  Time deadline() const { return use_ends_; }
  std::optional<Time> last_reading() const { return last_reading_; }

  /// The signal `parked` at that time, if it is known that no reading comes before `horizon`.
  std::optional<bool> is_parked(Time now, Time horizon) const;
  /// From when on the host's signals come in events of their own, likewise.
  Time ticks_from(Time horizon) const;

 private:
  std::optional<Presence> stated_;
  std::optional<Time> last_reading_;
  Time use_ends_ = base::never;
};

}  // namespace app
